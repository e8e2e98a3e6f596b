/**
 * Each context's shared deque of offers: a ring that only its owner adds to, and anyone takes from.
 *
 * A joining thread may take only descendants of what it waits for, so unlike a Chase-Lev deque
 * this one allows a claim at any position. Each slot carries a ticket, unique to the offer:
 *
 * - The owner fills an empty slot, stores the ticket, and then raises `bottom`.
 * - A claimant reads the ticket, then the slot, and swaps the ticket for 0. Only one can succeed,
 *   and success proves that what it read belonged to that offer. The owner withdraws the same way.
 * - Only the owner moves `top` and `bottom` past empty slots. A thief remembers for itself how far
 *   the slots were empty. That holds until the owner reuses positions, so the owner lowers
 *   `bottom` and then adds to `rewinds`, and a thief reads them in the opposite order.
 *
 * A thief reads only the deques in a set, `offerers`, which has a word of bits for each row of 32
 * contexts, and one for the rows:
 *
 * - After a push, the owner adds to `pushes`, and then sets its bit and its row's.
 * - After a claim, the claimant reads `pushes`, and clears the bit if the deque is empty. It then
 *   reads `pushes` again. If that has changed, it may have undone the owner's bit, and sets it back.
 *   It treats the row's bit in the same way, with the row's word in the place of `pushes`.
 * - A thread may have parked while the bit was missing, so whoever sets one back dispatches.
 */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, DEQUE_CAPACITY, SLOT, contextBase } from '../memory/layout';
import { now } from '../platform/host';
import { dispatchAll, withPool } from './dispatch';
import { JOB } from './job-record';
import { findOpen, searchOfferers, slotAt, suits } from './offerers';

/** The owner's receipt for an offer. */
export interface Offer {
  readonly slot: number;
  readonly ticket: number;
  readonly job: number;
}

const own = contextBase(contextId);

const isEmptyAt = (position: number): boolean =>
  Atomics.load(words, slotAt(own, position) + SLOT.ticket) === 0;

/** Drops the claimed slots at both ends, and says how many more offers fit. */
export function room(): number {
  let top = words[own + CONTEXT.top];
  let bottom = words[own + CONTEXT.bottom];
  while (top !== bottom && isEmptyAt(top)) top = (top + 1) | 0;
  Atomics.store(words, own + CONTEXT.top, top);
  while (top !== bottom && isEmptyAt(bottom - 1)) bottom = (bottom - 1) | 0;
  if (Atomics.exchange(words, own + CONTEXT.bottom, bottom) !== bottom)
    Atomics.add(words, own + CONTEXT.rewinds, 1);
  return DEQUE_CAPACITY - ((bottom - top) | 0);
}

/** Adds an offer. There must be `room`. */
export function push(job: number, scheduler: number): Offer {
  const bottom = words[own + CONTEXT.bottom];
  const slot = slotAt(own, bottom);
  const ticket = (words[own + CONTEXT.lastTicket] + 1) | 0 || 1;
  words[own + CONTEXT.lastTicket] = ticket;
  words[slot + SLOT.job] = job;
  words[slot + SLOT.scope] = words[job + JOB.scope];
  words[slot + SLOT.scheduler] = scheduler;
  Atomics.store(words, slot + SLOT.ticket, ticket);
  Atomics.store(words, own + CONTEXT.bottom, bottom + 1);
  // No call comes between the offer and its bits, so a thread cannot end there.
  Atomics.add(words, own + CONTEXT.pushes, 1);
  Atomics.or(words, ARENA.offerers + (contextId >> 5), 1 << (contextId & 31));
  Atomics.or(words, ARENA.offererRows, 1 << (contextId >> 5));
  return { slot, ticket, job };
}

/** Call after a claim, to take an emptied deque out of `offerers`. */
function unlistIfEmpty(victim: number): void {
  const pushes = contextBase(victim) + CONTEXT.pushes;
  const seen = Atomics.load(words, pushes);
  if (findOpen(victim, 0, 0) !== 0) return;
  const row = ARENA.offerers + (victim >> 5);
  const bit = 1 << (victim & 31);
  const rowBit = 1 << (victim >> 5);
  // No call comes between clearing a bit and setting it back, so a thread cannot end there.
  const others = Atomics.and(words, row, ~bit) & ~bit;
  if (Atomics.load(words, pushes) !== seen) {
    Atomics.or(words, row, bit);
  } else {
    if (others !== 0) return;
    Atomics.and(words, ARENA.offererRows, ~rowBit);
    if (Atomics.load(words, row) === 0) return;
  }
  Atomics.or(words, ARENA.offererRows, rowBit);
  withPool(dispatchAll);
}

export function isOpen({ slot, ticket }: Offer): boolean {
  return Atomics.load(words, slot + SLOT.ticket) === ticket;
}

/** Takes an offer back, unless a thief has it. */
export function reclaim({ slot, ticket }: Offer): boolean {
  if (Atomics.compareExchange(words, slot + SLOT.ticket, ticket, 0) !== ticket) return false;
  unlistIfEmpty(contextId);
  return true;
}

export function lastTicket(): number {
  return words[own + CONTEXT.lastTicket];
}

/** Counts this thread's open offers newer than a ticket, up to `limit`. It may count too few. */
export function countOpen(newerThan: number, limit: number): number {
  const top = words[own + CONTEXT.top];
  let count = 0;
  let position = words[own + CONTEXT.bottom];
  for (let looks = 2 * limit + 8; looks > 0 && count < limit && position !== top; looks--) {
    position = (position - 1) | 0;
    const ticket = words[slotAt(own, position) + SLOT.ticket];
    if (ticket !== 0 && ((ticket - newerThan) | 0) > 0) count++;
  }
  return count;
}

function claim(slot: number, scheduler: number, within: number, isOwn: boolean): number {
  const ticket = Atomics.load(words, slot + SLOT.ticket);
  const job = words[slot + SLOT.job];
  if (ticket === 0 || !suits(slot, scheduler, within)) return 0;
  const grace = words[job + JOB.grace];
  const affinity = words[job + JOB.affinity];
  if (grace > 0 && (affinity === 0 ? !isOwn : affinity !== contextId + 1)) {
    for (const deadline = now() + grace / 1000; now() < deadline;)
      if (Atomics.load(words, slot + SLOT.ticket) !== ticket) return 0;
  }
  // No call comes between these, so a thread cannot end there.
  if (Atomics.compareExchange(words, slot + SLOT.ticket, ticket, 0) !== ticket) return 0;
  return (words[own + CONTEXT.stolenJob] = job);
}

function stealFrom(victim: number, scheduler: number, within: number): number {
  for (let slot; (slot = findOpen(victim, scheduler, within)) !== 0;) {
    const job = claim(slot, scheduler, within, victim === contextId);
    if (job === 0) continue;
    unlistIfEmpty(victim);
    return job;
  }
  return 0;
}

/** Claims an offer of a scheduler within a scope (0 for any). Returns its job, or 0 for none. */
export function steal(scheduler: number, within: number): number {
  return searchOfferers(stealFrom, scheduler, within);
}
