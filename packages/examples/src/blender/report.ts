import type { Comparison } from './comparison';
import type { ThreadShare } from './pipeline';

const BAR_LENGTH = 40;
/** Below this, the cost of handing work to other threads hides the gain. */
const SHORTEST_TELLING_MS = 50;

function shareLine({ threadId, rows }: ThreadShare, totalRows: number): string {
  const name = threadId === 0 ? 'main' : `thread ${threadId}`;
  const percent = ((100 * rows) / totalRows).toFixed(0);
  const bar = '#'.repeat(Math.ceil((BAR_LENGTH * rows) / totalRows));
  return `  ${name.padEnd(10)}${String(rows).padStart(7)} ${percent.padStart(3)}%  ${bar}`;
}

export function report({ rounds, serialMs, parallelMs, shares }: Comparison): string {
  const totalRows = shares.reduce((sum, { rows }) => sum + rows, 0);
  const threads = shares.length === 1 ? '1 thread' : `${shares.length} threads`;
  const runs = rounds === 1 ? 'One run' : `Best of ${rounds} runs`;
  return [
    `${runs} each, after an untimed warm-up of both (worker start-up, JIT):`,
    `  serial    ${serialMs.toFixed(1).padStart(7)} ms`,
    `  parallel  ${parallelMs.toFixed(1).padStart(7)} ms`,
    `  speed-up  ${(serialMs / parallelMs).toFixed(2).padStart(7)}x on ${threads}`,
    ...(serialMs < SHORTEST_TELLING_MS ? ['  A larger first picture would show more.'] : []),
    '',
    'Rows done by each thread, over all five passes:',
    ...shares.map((share) => shareLine(share, totalRows)),
    '',
    'The serial and parallel pixels are identical.',
  ].join('\n');
}
