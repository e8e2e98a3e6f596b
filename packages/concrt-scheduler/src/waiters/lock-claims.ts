/**
 * A claim records one call's part in a lock, so that the manager can undo it if the thread dies.
 * Every call has one, except a blocking call that has or gets a mutex without waiting: there the
 * lock's word names the thread, and nothing more is needed.
 *
 * A thread's claims form a list from its `claims` word. It reuses them and never unlinks one, so
 * the manager may walk the list at any time.
 *
 * A waiter sets `waiting` and then looks at the lock. The manager changes what a dead thread's
 * locks show, and then alerts each claim that has `waiting` set. So no waiter misses a death.
 */
import { contextId, words } from '../memory/arena';
import { word } from '../memory/fields';
import { CONTEXT } from '../memory/layout';
import { release, retain } from '../memory/records';
import { contextsWhere, read, write } from '../pool/contexts';
import { NODE, makeNode, post } from '../pool/inbox';

/** A claim is an inbox node, whose subject is the lock's record, or 0 while it is not in use. */
export const CLAIM = NODE.variant({
  next: word('its thread'),
  /** Where the lock's mutex is. */
  mutex: word('its thread'),
  /** What the call has added to a reader-writer lock's counts. */
  share: word('its thread; the manager once that is dead'),
  /** A `Waiting`. */
  waiting: word('its thread'),
});

export const Waiting = { no: 0, blocking: 1, async: 2 } as const;
export type Waiting = (typeof Waiting)[keyof typeof Waiting];

const unused: number[] = [];

function addClaim(): number {
  const claim = makeNode(0);
  words[claim + CLAIM.next] = read(contextId, CONTEXT.claims);
  write(contextId, CONTEXT.claims, claim);
  return claim;
}

/** The claim keeps the record alive until it is closed. */
export function openClaim(record: number, mutex: number): number {
  const claim = unused.pop() ?? addClaim();
  words[claim + CLAIM.mutex] = mutex;
  words[claim + NODE.subject] = retain(record);
  return claim;
}

export function closeClaim(claim: number): void {
  const record = words[claim + NODE.subject];
  words[claim + NODE.subject] = 0;
  release(record);
  unused.push(claim);
}

export function setWaiting(claim: number, waiting: Waiting): void {
  Atomics.store(words, claim + CLAIM.waiting, waiting);
}

export function claimsOf(context: number): number[] {
  const claims: number[] = [];
  for (let claim = read(context, CONTEXT.claims); claim !== 0; claim = words[claim + CLAIM.next]) {
    claims.push(claim);
  }
  return claims;
}

/** Has every async call that waits for a lock look at it again. The reaper wakes the blocked ones. */
export function alertLockWaiters(): void {
  for (const context of contextsWhere(() => true)) {
    for (const claim of claimsOf(context))
      if (Atomics.load(words, claim + CLAIM.waiting) === Waiting.async) post(claim);
  }
}
