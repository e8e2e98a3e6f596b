/** The end of a scheduler, and of its workers. */
import { words } from '../memory/arena';
import { CELL } from '../memory/cell';
import { CONTEXT, contextBase } from '../memory/layout';
import { release } from '../memory/records';
import { Leftovers, State, contextsIn, contextsWhere, read } from '../pool/contexts';
import { hasWork, unparkAs } from '../pool/dispatch';
import { SCHEDULER } from '../pool/scheduler-record';
import { setEvent } from '../waiters/event-record';

/** Has an idle worker end. Needs the pool lock. */
export function retire(context: number): void {
  words[read(context, CONTEXT.home) + SCHEDULER.workers]--;
  unparkAs(context, State.retiring);
}

/** Has a worker see out what its jobs have left in its event loop. */
export function askToEnd(context: number): void {
  if (Atomics.exchange(words, contextBase(context) + CONTEXT.isAskedToEnd, 1) === 0)
    Atomics.notify(words, contextBase(context) + CONTEXT.state);
}

/**
 * Shuts a scheduler down if nobody refers to it and it has no work. Needs the pool lock.
 * @returns whether it did; if so, call `announceShutdown` after letting go of the lock
 */
export function shutDownIfSpent(scheduler: number): boolean {
  if (words[scheduler + SCHEDULER.references] > 0 || words[scheduler + SCHEDULER.isShutDown] === 1)
    return false;
  const busy = contextsWhere(
    (each) =>
      (read(each, CONTEXT.home) === scheduler || read(each, CONTEXT.scheduler) === scheduler) &&
      ![State.idle, State.starting, State.retiring].includes(read(each, CONTEXT.state) as never),
  );
  if (busy.length > 0 || hasWork(scheduler)) return false;
  const idle = contextsIn(scheduler, State.idle);
  const unfinished = idle.filter((each) => read(each, CONTEXT.leftovers) !== Leftovers.none);
  unfinished.forEach(askToEnd);
  if (unfinished.length > 0) return false;
  words[scheduler + SCHEDULER.isShutDown] = 1;
  idle.forEach(retire);
  return true;
}

export function announceShutdown(scheduler: number): void {
  const first = Atomics.exchange(words, scheduler + SCHEDULER.shutdownEvents, 0);
  for (let cell = first; cell !== 0; cell = words[cell + CELL.next])
    setEvent(words[cell + CELL.item]);
  release(first);
}
