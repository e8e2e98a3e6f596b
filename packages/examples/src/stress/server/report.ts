/** The text of a run's figures. */
import { ALLOWANCE, GAUGES, LONG_RUN_SECONDS, MB, levelsOf, windowsOf } from './health';
import type { Load } from './load';
import { TICK_MS, cpuSeconds, spreadOf, type Reading, type Sample, type Spread } from './monitor';

const megabytes = (bytes: number): string =>
  Number.isNaN(bytes) ? 'no sample' : `${(bytes / MB).toFixed(1)} MB`;

const times = ({ p50, p99, max }: Spread): string =>
  `p50 ${p50.toFixed(1)}, p99 ${p99.toFixed(1)}, max ${max.toFixed(1)} ms`;

const answers = (load: Load): string =>
  `${load.count()} requests, ${load.count('wrong')} wrong, ${load.count('missing')} missing`;

export function progressLine(load: Load, { sample, recentDelay }: Reading): string {
  const gauges = GAUGES.map((gauge) => `${gauge} ${megabytes(sample[gauge])}`).join(', ');
  return (
    `Minute ${Math.round(sample.seconds / 60)}: ${answers(load)}; ${gauges}, ` +
    `${sample.threads} workers; loop delay ${times(recentDelay)}`
  );
}

function kindLines(load: Load): string[] {
  return [...load.tallies].map(([kind, { outcomes, latency }]) => {
    const counts = [...outcomes].map(([outcome, count]) => `${count} ${outcome}`).join(', ');
    return `  ${kind.padEnd(10)} ${counts.padEnd(48)} ${times(spreadOf(latency))}`;
  });
}

function memoryLines(samples: readonly Sample[], seconds: number): string[] {
  const [first, last] = windowsOf(seconds).map((window) => window.map(Math.round).join(' to '));
  const isJudged = seconds >= LONG_RUN_SECONDS;
  const rule = isJudged
    ? `Level is growth of at most ${ALLOWANCE.share * 100}% plus ${megabytes(ALLOWANCE.bytes)}.`
    : `A run of under ${LONG_RUN_SECONDS} s is not judged on this, or on delay.`;
  return [
    `Memory, as medians of seconds ${first} and ${last}. ${rule}`,
    ...levelsOf(samples, seconds).map(({ gauge, early, late, isLevel }) => {
      const peak = samples.reduce((most, sample) => Math.max(most, sample[gauge]), 0);
      const verdict = isJudged ? `: ${isLevel ? 'level' : 'not level'}` : '';
      return `  ${gauge.padEnd(10)} ${megabytes(early)}, then ${megabytes(late)} (peak ${megabytes(peak)})${verdict}`;
    }),
  ];
}

export function summary(load: Load, samples: readonly Sample[], last: Reading): string {
  const { seconds } = last.sample;
  const cores = (used: number): string => (used / seconds).toFixed(2);
  const mostThreads = samples.reduce((most, { threads }) => Math.max(most, threads), 0);
  return [
    `In ${Math.round(seconds)} s: ${answers(load)}. By kind, with the time to answer:`,
    ...kindLines(load),
    ...memoryLines(samples, seconds),
    `Event loop delay, beyond a ${TICK_MS} ms tick: ${times(last.delay)}`,
    `Tasks waited: ${times(last.waitTime)}`,
    `Tasks ran: ${times(last.runTime)}`,
    `Workers: up to ${mostThreads} in a sample, ${last.threadsStarted} started`,
    `Cores used: ${cores(last.cpuSeconds)} by the server, ${cores(cpuSeconds())} by the client`,
  ].join('\n');
}
