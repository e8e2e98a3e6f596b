import { capture } from '@concrt/scheduler';
import { field, requireDuration, requireOptions, runtime, spawn } from '@concrt/scheduler/internal';
import { locked, recordOf } from '../core/block';
import { BLOCK } from '../core/block-record';
import { Envelope } from '../core/message';
import type { Target } from '../core/protocol';
import { SourceBlock, outboxOf } from '../core/source-block';

const TIMER = BLOCK.variant({
  /** The blob of what it sends. */
  value: field.link('its maker'),
  /** Odd while it runs, and one more with each start and pause; `STOPPED` at the end. */
  run: field.word("under the block's lock"),
  /** Where its task waits for the next tick. */
  changes: field.waitQueue('a message'),
});
const STOPPED = -2;

/** The options of a `Timer`. */
export interface TimerOptions<Value> {
  /** Linked at once. */
  readonly target?: Target<Value>;
  /** Sends again after each interval. Default false. */
  readonly repeating?: boolean;
}

/** Sends the value unless the last is still here. False if this run is over. */
function tick(timer: Timer<unknown>, run: number): boolean {
  const [record, outbox] = [recordOf(timer), outboxOf(timer)];
  const isCurrent = outbox.locked(() => {
    if (TIMER.run.get(record) !== run) return false;
    if (outbox.ring.size === 0) outbox.insert(new Envelope(0, TIMER.value.get(record), 0));
    if (!timer.repeating) TIMER.run.set(record, STOPPED);
    return true;
  });
  outbox.announce();
  return isCurrent && timer.repeating;
}

export async function keepTime(
  timer: Timer<unknown>,
  run: number,
  firstDue: number,
): Promise<void> {
  const record = recordOf(timer);
  const isOver = () => TIMER.run.load(record) !== run;
  for (
    let due = firstDue;
    ;
    due = Math.max(due + timer.interval, runtime.clock() + timer.interval / 2)
  ) {
    await TIMER.changes.waitAsync(
      record,
      isOver,
      Math.max(due - runtime.clock(), Number.MIN_VALUE),
    );
    if (!tick(timer, run)) return;
  }
}

/**
 * Sends a value after a delay, once or again and again, whatever its maker is doing. C++ `timer`.
 * Shareable. It has one target, and ticks that nobody takes do not pile up. While it runs it keeps
 * the process alive, as `setTimeout` does. Nothing here blocks or notices cancellation.
 */
export class Timer<Value> extends SourceBlock<Value> {
  /** Whether it sends again after each interval. */
  readonly repeating: boolean;

  /**
   * Makes a timer that is idle until `start`.
   * @param interval milliseconds
   * @throws TypeError or RangeError for bad arguments; CaptureError if the value cannot be copied
   */
  constructor(
    readonly interval: number,
    value: Value,
    options?: TimerOptions<Value>,
  ) {
    requireDuration(interval, "A Timer's interval");
    requireOptions(options, ['target', 'repeating'], "A Timer's options");
    super({ maxTargets: 1 });
    this.repeating = options?.repeating === true;
    const message = Envelope.of(value);
    TIMER.value.set(recordOf(this), message.toBlob());
    message.drop();
    if (options?.target !== undefined) this.linkTarget(options.target);
  }

  /** Starts it, unless it is running or has been stopped. C++ `timer::start`. */
  start(): void {
    const record = recordOf(this);
    const run = locked(this, () => {
      const last = TIMER.run.get(record);
      return last === STOPPED || last % 2 === 1 ? 0 : TIMER.run.add(record, 1) + 1;
    });
    if (run !== 0) startTask(this, run, runtime.clock() + this.interval);
  }

  /** Stops it for good. A tick that is already on its way still arrives. C++ `timer::stop`. */
  stop(): void {
    locked(this, () => TIMER.run.set(recordOf(this), STOPPED));
    TIMER.changes.signalAll(recordOf(this));
  }

  /** Stops a repeating timer until the next `start`, and any other for good. C++ `timer::pause`. */
  pause(): void {
    if (!this.repeating) return this.stop();
    const record = recordOf(this);
    locked(this, () => TIMER.run.get(record) % 2 === 1 && TIMER.run.add(record, 1));
    TIMER.changes.signalAll(recordOf(this));
  }

  /** Stops it at the end of a `using` block, as the C++ destructor does. */
  [Symbol.dispose](): void {
    this.stop();
  }
}

function startTask(timer: Timer<unknown>, run: number, due: number): void {
  const work = capture(
    () => [keepTime, timer, run, due],
    () => keepTime(timer, run, due),
  );
  spawn(work, { result: 'eventual', observer: 'nobody', isAsync: true, isUrgent: true }).release();
}
