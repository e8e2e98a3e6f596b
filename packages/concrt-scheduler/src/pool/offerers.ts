/**
 * Finds open offers without reading the deques that have none. `deque.ts` is the side that writes,
 * and has the protocol.
 */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, DEQUE_CAPACITY, MAX_CONTEXTS, SLOT, contextBase } from '../memory/layout';
import { State, contextsIn, read } from './contexts';
import { MANY_WAITERS, SCOPE, isWithin } from './scope-record';

/** Looks at one deque, and returns 0 for the search to go on. */
type Visitor = (victim: number, scheduler: number, within: number) => number;

const emptyBelow = new Int32Array(MAX_CONTEXTS);
const rewindsSeen = new Int32Array(MAX_CONTEXTS);

export function slotAt(base: number, position: number): number {
  return base + CONTEXT.dequeSlots + (position & (DEQUE_CAPACITY - 1)) * SLOT.wordCount;
}

/** Either of `scheduler` and `within` may be 0, for any. */
export function suits(slot: number, scheduler: number, within: number): boolean {
  if (scheduler !== 0 && words[slot + SLOT.scheduler] !== scheduler) return false;
  return within === 0 || isWithin(words[slot + SLOT.scope], within);
}

/** The slot of a context's oldest offer that passes a test, or 0 if there is none. */
export function findOpen(victim: number, scheduler: number, within: number, test = suits): number {
  const base = contextBase(victim);
  const rewinds = Atomics.load(words, base + CONTEXT.rewinds);
  const bottom = Atomics.load(words, base + CONTEXT.bottom);
  let position = Atomics.load(words, base + CONTEXT.top);
  if (rewindsSeen[victim] === rewinds && ((emptyBelow[victim] - position) | 0) > 0) {
    position = emptyBelow[victim];
  }
  rewindsSeen[victim] = rewinds;
  emptyBelow[victim] = position;
  for (; ((bottom - position) | 0) > 0; position = (position + 1) | 0) {
    const slot = slotAt(base, position);
    if (Atomics.load(words, slot + SLOT.ticket) === 0) {
      if (emptyBelow[victim] === position) emptyBelow[victim]++;
    } else if (test(slot, scheduler, within)) {
      return slot;
    }
  }
  return 0;
}

/** The first set bit from `start` on, going round. */
function nextBit(bits: number, start: number): number {
  const ahead = bits & (-1 << start) || bits;
  return 31 - Math.clz32(ahead & -ahead);
}

/** Visits the deques that have offers, from this thread's own on, so that thieves spread out. */
export function searchOfferers(visit: Visitor, scheduler: number, within: number): number {
  for (let rows = Atomics.load(words, ARENA.offererRows); rows !== 0;) {
    const row = nextBit(rows, contextId >> 5);
    rows ^= 1 << row;
    for (let bits = Atomics.load(words, ARENA.offerers + row); bits !== 0;) {
      const bit = nextBit(bits, contextId & 31);
      bits ^= 1 << bit;
      const found = visit(row * 32 + bit, scheduler, within);
      if (found !== 0) return found;
    }
  }
  return 0;
}

/** A job that is on offer, or 0. Only a hint: it may be freed at any moment. */
export function peek(scheduler: number): number {
  const slot = searchOfferers(findOpen, scheduler, 0);
  return slot && words[slot + SLOT.job];
}

function isParkedJoining(context: number, scheduler: number, scope: number): boolean {
  return (
    context >= 0 &&
    context < MAX_CONTEXTS &&
    read(context, CONTEXT.state) === State.joining &&
    read(context, CONTEXT.scheduler) === scheduler &&
    read(context, CONTEXT.waitScope) === scope
  );
}

function joinerAmongMany(scope: number, scheduler: number): number {
  const joiners = contextsIn(scheduler, State.joining);
  return joiners.find((each) => isParkedJoining(each, scheduler, scope)) ?? -1;
}

/** A parked joiner of a scope or of one above it, or -1. Like `isWithin`, it may walk freed memory. */
function joinerAbove(scope: number, scheduler: number): number {
  for (let depth = words[scope + SCOPE.depth]; depth > 0; depth--) {
    const waiter = words[scope + SCOPE.waiter];
    const joiner = waiter === MANY_WAITERS ? joinerAmongMany(scope, scheduler) : waiter - 1;
    if (isParkedJoining(joiner, scheduler, scope)) return joiner;
    scope = words[scope + SCOPE.parent];
    if (words[scope + SCOPE.depth] !== depth - 1) break;
  }
  return -1;
}

let helper = -1;

function hasHelper(slot: number, scheduler: number): boolean {
  if (!suits(slot, scheduler, 0)) return false;
  return (helper = joinerAbove(words[slot + SLOT.scope], scheduler)) >= 0;
}

const findWithHelper: Visitor = (victim, scheduler) => findOpen(victim, scheduler, 0, hasHelper);

/** A parked joiner that may take one of the open offers, or -1. Needs the pool lock. */
export function findHelper(scheduler: number): number {
  return searchOfferers(findWithHelper, scheduler, 0) === 0 ? -1 : helper;
}
