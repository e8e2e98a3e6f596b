/**
 * What becomes of a dead thread's locks. Its reading and its waiting changed nothing, so they are
 * undone. What it held alone may be half changed, so that stays held, by an owner that has ended.
 */
import { words } from '../memory/arena';
import { CONTEXT } from '../memory/layout';
import { release } from '../memory/records';
import { write } from '../pool/contexts';
import { NODE } from '../pool/inbox';
import { CLAIM, Waiting, alertLockWaiters, claimsOf } from '../waiters/lock-claims';
import {
  CONTENDED,
  MUTEX,
  ONE_READER,
  asyncOwner,
  handOver,
  leaveQueue,
  ownerOf,
  withdraw,
} from '../waiters/lock-record';
import { waitersOf, withQueue } from '../waiters/wait-queue';

function dropWaiters(mutex: number, context: number): void {
  const nodes = withQueue(mutex + MUTEX.queue, () =>
    waitersOf(mutex + MUTEX.queue).filter((node) => words[node + NODE.context] === context),
  );
  for (const node of nodes) {
    leaveQueue(mutex, node);
    release(node);
  }
}

const holdsMutex = (claim: number): boolean =>
  ownerOf(words[claim + CLAIM.mutex]) === asyncOwner(claim);

function undo(claims: readonly number[], deadOwner: number): void {
  for (const claim of claims.filter(holdsMutex)) {
    // An async call can be given the mutex well before its function starts.
    const hadStarted = words[claim + CLAIM.waiting] !== Waiting.async;
    if (hadStarted) Atomics.store(words, words[claim + CLAIM.mutex], deadOwner | CONTENDED);
  }
  for (const claim of claims) {
    // A dead writer's count stays, to keep readers out.
    const isHeldByTheDead = ownerOf(words[claim + CLAIM.mutex]) === deadOwner;
    if (words[claim + CLAIM.share] === ONE_READER || !isHeldByTheDead) withdraw(claim);
  }
  // Last, so that the next holder finds no count of the dead thread's.
  for (const claim of claims.filter(holdsMutex)) handOver(words[claim + CLAIM.mutex]);
}

/** @param owner the number that the context's thread had */
export function settleLocks(context: number, owner: number): void {
  const claims = claimsOf(context);
  write(context, CONTEXT.claims, 0);
  const open = claims.filter((claim) => words[claim + NODE.subject] !== 0);
  // Leaving a queue wakes the next waiter, which should not find these still counted.
  for (const claim of open) if (words[claim + CLAIM.waiting] === Waiting.async) withdraw(claim);
  // The queues next, or a mutex could be handed to another of the dead thread's calls.
  for (const mutex of new Set(open.map((claim) => words[claim + CLAIM.mutex]))) {
    dropWaiters(mutex, context);
  }
  undo(open, 2 * owner);
  for (const claim of claims) release(claim);
  alertLockWaiters();
}
