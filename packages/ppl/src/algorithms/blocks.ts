/** Runs one long piece of a loop in blocks, so that it can be canceled, and lets others take turns. */
import { checkpoint, runtime } from '@concrt/scheduler/internal';

const CHECKPOINT_MS = 0.1;
const GROWTH = 4;
/** Any item may suddenly take long, unless its work is plainly light. */
const [MOST, MOST_LIGHT] = [64, 2 ** 14];

/** @param run returns true to stop */
export function inBlocks(
  count: number,
  isLight: boolean,
  run: (from: number, to: number) => boolean | void,
): void {
  const most = isLight ? MOST_LIGHT : MOST;
  let checkedAt = runtime.now();
  for (let from = 0, size = isLight ? MOST : 1, startedAt = checkedAt; from < count;) {
    const to = Math.min(from + size, count);
    if (run(from, to) || to === count) return;
    from = to;
    const time = runtime.now();
    size = time - startedAt < CHECKPOINT_MS ? Math.min(size * GROWTH, most) : Math.ceil(size / 2);
    startedAt = time;
    if (time - checkedAt < CHECKPOINT_MS) continue;
    checkpoint();
    checkedAt = startedAt = runtime.now();
  }
}
