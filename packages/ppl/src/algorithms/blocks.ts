import { runtime } from '@concrt/scheduler/internal';

const BLOCK_MS = 0.1;
const GROWTH = 4;
/** Any item may suddenly take long, unless its work is plainly light. */
const [MOST, MOST_LIGHT] = [64, 2 ** 14];
/** Checkpoints grow apart with the work's age, as a loop's grains do, or V8 would stop to optimise them. */
const [CHECKPOINTS_PER_AGE, LONGEST_GAP_MS] = [4, 2];

/** Runs one thread's long pieces of a loop in blocks, so that it can be canceled, and lets others take turns. */
export class Blocks {
  private readonly madeAt = runtime.now();
  private checkAt = this.madeAt + BLOCK_MS;
  private readonly most: number;
  private size: number;

  constructor(isLight: boolean) {
    [this.size, this.most] = isLight ? [MOST, MOST_LIGHT] : [1, MOST];
  }

  /** @param runBlock returns true to stop */
  run(count: number, runBlock: (from: number, to: number) => boolean | void): void {
    for (let from = 0, startedAt = runtime.now(); from < count;) {
      const to = Math.min(from + this.size, count);
      if (runBlock(from, to)) return;
      const time = runtime.now();
      if (time - startedAt >= BLOCK_MS) this.size = Math.ceil(this.size / 2);
      else this.size = Math.min(Math.max(this.size, (to - from) * GROWTH), this.most);
      from = to;
      startedAt = time < this.checkAt ? time : this.check();
    }
  }

  /** Returns the time afterwards. */
  private check(): number {
    runtime.checkpoint();
    const time = runtime.now();
    this.checkAt = time + Math.min((time - this.madeAt) / CHECKPOINTS_PER_AGE, LONGEST_GAP_MS);
    return time;
  }
}
