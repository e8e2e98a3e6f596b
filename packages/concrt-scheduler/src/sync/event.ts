import { describeValue, requireDuration, requireInstance } from '../base/arguments';
import { block, blockAsync } from '../blocking/block';
import { EventWait } from '../blocking/event-wait';
import { printForwarded } from '../context/printing';
import { Handle } from '../identity/handle';
import { allocate } from '../memory/records';
import { EVENT, isEventSet, resetEvent, setEvent } from '../waiters/event-record';

function beginWait(
  events: readonly Event[],
  timeout: number,
  needs: 'any' | 'all',
  isAsync: boolean,
) {
  if (!Array.isArray(events)) {
    throw new TypeError(`The events must be an array, but are ${describeValue(events)}.`);
  }
  if (events.length === 0) throw new RangeError('There must be at least one event to wait for.');
  requireDuration(timeout, 'The timeout');
  const records = Array.from(events, (event: unknown, index) => {
    requireInstance(event, Event, `events[${index}]`);
    return event.record;
  });
  return new EventWait('an Event', records, 0, needs, isAsync);
}

/**
 * A signal that stays set until it is reset. C++ `event`. Shareable.
 *
 * Its waits block cooperatively: the thread's processor goes to other work meanwhile. They unwind
 * a task that is canceled, throw `DeadlockError` if nothing could ever set the event, and throw
 * `TypeError` or `RangeError` for a bad timeout. Timeouts are milliseconds; 0 only looks.
 */
export class Event extends Handle {
  /** Makes an event that is not set. */
  constructor() {
    super(allocate(EVENT));
  }

  /** Releases every waiter, now and until `reset`. C++ `event::set`. Does not block or throw. */
  set(): void {
    setEvent(this.record);
  }

  /** C++ `event::reset`. Waiters that `set` has already released go on. Does not block or throw. */
  reset(): void {
    resetEvent(this.record);
  }

  /** Blocks until the event is set. C++ `event::wait`. Returns false if the time ran out. */
  wait(timeout = Infinity): boolean {
    requireDuration(timeout, 'The timeout');
    if (!isEventSet(this.record)) return Event.waitAll([this], timeout);
    printForwarded();
    return true;
  }

  /** `wait` as a promise, which leaves the event loop free and keeps the process alive. */
  waitAsync(timeout = Infinity): Promise<boolean> {
    return Event.waitAllAsync([this], timeout);
  }

  /**
   * Blocks until one of the events is set. C++ `event::wait_for_multiple`.
   * @returns the lowest index of those set, or -1 if the time ran out
   * @throws RangeError if there are no events
   */
  static waitAny(events: readonly Event[], timeout = Infinity): number {
    const wait = beginWait(events, timeout, 'any', false);
    return block(wait, timeout) ? wait.index : -1;
  }

  /** `waitAny` as a promise, which leaves the event loop free and keeps the process alive. */
  static async waitAnyAsync(events: readonly Event[], timeout = Infinity): Promise<number> {
    const wait = beginWait(events, timeout, 'any', true);
    return (await blockAsync(wait, timeout)) ? wait.index : -1;
  }

  /**
   * Blocks until each of the events is set, or was set during the wait.
   * C++ `event::wait_for_multiple`. Returns false if the time ran out.
   * @throws RangeError if there are no events
   */
  static waitAll(events: readonly Event[], timeout = Infinity): boolean {
    return block(beginWait(events, timeout, 'all', false), timeout);
  }

  /** `waitAll` as a promise, which leaves the event loop free and keeps the process alive. */
  static async waitAllAsync(events: readonly Event[], timeout = Infinity): Promise<boolean> {
    return blockAsync(beginWait(events, timeout, 'all', true), timeout);
  }
}
