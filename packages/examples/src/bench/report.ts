import type { Goal, Measurement, Row } from './row';

const digits = (value: number): string => String(Number(value.toPrecision(3)));

function duration(milliseconds: number): string {
  if (milliseconds >= 1) return `${digits(milliseconds)} ms`;
  if (milliseconds >= 1e-3) return `${digits(milliseconds * 1e3)} µs`;
  return `${digits(milliseconds * 1e6)} ns`;
}

function verdict(
  goal: Goal,
  { timings, peakMegabytes, idleCpuPercent }: Measurement,
): [boolean, string] {
  if ('idleCpuPercentBelow' in goal) {
    const text = `${digits(idleCpuPercent)}% of a core when idle (target < ${goal.idleCpuPercentBelow})`;
    return [idleCpuPercent < goal.idleCpuPercentBelow, text];
  }
  if ('megabytesAtMost' in goal) {
    const text = `${digits(peakMegabytes)} MB (target ≤ ${goal.megabytesAtMost})`;
    return [peakMegabytes <= goal.megabytesAtMost, text];
  }
  const speed = timings[goal.versus].median / timings.concrt.median;
  if ('atLeast' in goal) {
    const text = `${digits(speed)}× the speed of ${goal.versus} (target ≥ ${goal.atLeast})`;
    return [speed >= goal.atLeast, text];
  }
  const text = `${digits(1 / speed)}× the time of ${goal.versus} (target ≤ ${goal.timesSlowerAtMost})`;
  return [1 / speed <= goal.timesSlowerAtMost, text];
}

/** The lines for one row. Speeds are relative to its first contender. */
export function report(row: Row, measurement: Measurement): string {
  const timings = Object.entries(measurement.timings);
  const [[, baseline]] = timings;
  const contenders = timings.map(([name, { median, first, spread }]) =>
    [
      `  ${name.padEnd(14)}`,
      duration(median).padStart(9),
      ` ±${(spread * 50).toFixed(0)}%`.padEnd(7),
      `${digits(baseline.median / median)}×`.padStart(11),
      `   first run ${duration(first)}`,
    ].join(''),
  );
  const goals = row.goals.map((goal) => {
    const [isMet, text] = verdict(goal, measurement);
    return `  ${isMet ? 'met   ' : 'MISSED'} ${text}`;
  });
  const memory = `  peak memory, one run of concrt alone: ${digits(measurement.peakMegabytes)} MB`;
  return [`${row.title} [${row.id}]`, ...contenders, memory, ...goals, ''].join('\n');
}
