/** Keeps a loop over messages from holding its thread for long. */
import { Context } from '@concrt/scheduler';
import { runtime } from '@concrt/scheduler/internal';

const SLICE_MS = 10;
/** Steps that took less than this together are so quick that the clock is read less often. */
const QUICK_MS = 0.1;
/** Few, since the next steps may be slow ones. */
const MAX_STEPS_PER_READ = 16;

/** Divides a run of steps into slices of about 10 ms. */
export class Slices {
  private lastRead = runtime.clock();
  private deadline = this.lastRead + SLICE_MS;
  private stepsPerRead = 1;
  private stepsLeft = 1;

  /** Call after each step. Says whether that one ended a slice. */
  step(): boolean {
    if (--this.stepsLeft > 0) return false;
    const now = runtime.clock();
    const isQuick = now - this.lastRead < QUICK_MS;
    this.stepsLeft = this.stepsPerRead = isQuick
      ? Math.min(2 * this.stepsPerRead, MAX_STEPS_PER_READ)
      : 1;
    this.lastRead = now;
    if (now < this.deadline) return false;
    this.deadline = now + SLICE_MS;
    return true;
  }
}

let slices: Slices | undefined;
let turn: Promise<void> | undefined;

/**
 * Call after each step of an async loop, and await the result, if any. Promises that are already
 * settled never let timers or I/O in. All of a thread's loops share one slice, and go on in order.
 */
export function eventLoopTurn(): Promise<void> | undefined {
  if (turn !== undefined || !(slices ??= new Slices()).step()) return turn;
  return (turn = Context.yieldAsync().then(() => (slices = turn = undefined)));
}
