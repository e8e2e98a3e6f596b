/** The bodies of threads that use locks. Word 0 of the notes counts who is inside. */
import { setConstant } from './explorer/load';
import type { World } from './explorer/scenario';

const KIND = 'a CriticalSection';
const WRITER = 100;

/** On a clock that stands still, a waiter parks at once and never counts as starving. */
export const PARKING = { edits: [setConstant('blocking/lock-guard', 'LOCK_BACK_OFF_MS', 0)] };
/** On a quick clock, a waiter is due for a direct hand-over from its first look. */
export const STARVING = { tickMs: 10 };

export function enter({ Atomics, words, notes }: World, weight = WRITER) {
  const others = Atomics.add(words, notes, weight);
  if (others >= WRITER || (others > 0 && weight === WRITER)) throw new Error('Two are inside.');
}

export function visit(world: World, weight = WRITER) {
  enter(world, weight);
  world.Atomics.sub(world.words, world.notes, weight);
}

export function lock({ tryLock, lockContended, record }: World, timeoutMs = Infinity) {
  return tryLock(record) || lockContended(KIND, record, record, timeoutMs);
}

export function locker(world: World, timeoutMs = Infinity) {
  if (!lock(world, timeoutMs)) return;
  visit(world);
  world.unlock(world.record);
}

/** Joins the queue as `withLockAsync` does, and returns its owner number. */
export function queueAsync({ openClaim, asyncOwner, tryLock, lockAsync, record }: World) {
  const claim = openClaim(record, record);
  // A thread cannot await here, so the lock's word has to tell how the wait ended.
  if (!tryLock(record, asyncOwner(claim))) lockAsync(KIND, claim).catch(() => {});
  return asyncOwner(claim);
}

/** Takes mail as an event loop does. Says whether the wait ended with the lock. */
export function asyncLocker(world: World) {
  const { Atomics, words, hooks, record } = world;
  const owner = queueAsync(world);
  const loopWakes = world.contextBase(world.contextId) + world.CONTEXT.loopWakes;
  while (hooks.pendingAwaits > 0) {
    const seenWakes = Atomics.load(words, loopWakes);
    world.deliverMail();
    if (hooks.pendingAwaits > 0) Atomics.wait(words, loopWakes, seenWakes);
  }
  if (world.ownerOf(record) !== owner) return false;
  visit(world);
  world.unlock(record, owner);
  return true;
}

export function reader(world: World) {
  const claim = world.approach(world.record);
  world.enterAsReader(claim);
  visit(world, 1);
  world.leave(claim);
}

export function writer(world: World) {
  const claim = world.approach(world.record);
  world.enterAsWriter(claim);
  visit(world);
  world.leave(claim);
}
