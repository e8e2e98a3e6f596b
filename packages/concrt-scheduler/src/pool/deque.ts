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
 */
import { contextId, words } from '../memory/arena';
import { CONTEXT, DEQUE_CAPACITY, MAX_CONTEXTS, SLOT, contextBase } from '../memory/layout';
import { now } from '../platform/host';
import { contextCount } from './contexts';
import { JOB } from './job-record';
import { isWithin } from './scope-record';

/** The owner's receipt for an offer. */
export interface Offer {
  readonly slot: number;
  readonly ticket: number;
  readonly job: number;
}

const own = contextBase(contextId);
const emptyBelow = new Int32Array(MAX_CONTEXTS);
const rewindsSeen = new Int32Array(MAX_CONTEXTS);

function slotAt(base: number, position: number): number {
  return base + CONTEXT.dequeSlots + (position & (DEQUE_CAPACITY - 1)) * SLOT.wordCount;
}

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
  return { slot, ticket, job };
}

export function isOpen({ slot, ticket }: Offer): boolean {
  return Atomics.load(words, slot + SLOT.ticket) === ticket;
}

/** Takes an offer back, unless a thief has it. */
export function reclaim({ slot, ticket }: Offer): boolean {
  return Atomics.compareExchange(words, slot + SLOT.ticket, ticket, 0) === ticket;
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

function suits(slot: number, scheduler: number, within: number): boolean {
  if (words[slot + SLOT.scheduler] !== scheduler) return false;
  return within === 0 || isWithin(words[slot + SLOT.scope], within);
}

/** The slot of a context's oldest suitable offer, or 0 if there is none. */
function findOpen(victim: number, scheduler: number, within: number): number {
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
    } else if (suits(slot, scheduler, within)) {
      return slot;
    }
  }
  return 0;
}

function claim(slot: number, scheduler: number, within: number, isOwn: boolean): number {
  const offer = {
    slot,
    ticket: Atomics.load(words, slot + SLOT.ticket),
    job: words[slot + SLOT.job],
  };
  if (offer.ticket === 0 || !suits(slot, scheduler, within)) return 0;
  const graceMs = words[offer.job + JOB.grace] / 1000;
  const affinity = words[offer.job + JOB.affinity];
  if (graceMs > 0 && (affinity === 0 ? !isOwn : affinity !== contextId + 1)) {
    for (const deadline = now() + graceMs; now() < deadline;) if (!isOpen(offer)) return 0;
  }
  // No call comes between these, so a thread cannot end there.
  if (Atomics.compareExchange(words, slot + SLOT.ticket, offer.ticket, 0) !== offer.ticket)
    return 0;
  return (words[own + CONTEXT.stolenJob] = offer.job);
}

/** Claims an offer of a scheduler within a scope (0 for any). Returns its job, or 0 for none. */
export function steal(scheduler: number, within: number): number {
  const count = contextCount();
  for (let step = 0; step < count; step++) {
    const victim = (contextId + step) % count;
    for (let slot; (slot = findOpen(victim, scheduler, within)) !== 0;) {
      const job = claim(slot, scheduler, within, victim === contextId);
      if (job !== 0) return job;
    }
  }
  return 0;
}

/** The job that `steal` might claim, or 0. Only a hint: it may be freed at any moment. */
export function peek(scheduler: number, within: number): number {
  for (let victim = contextCount() - 1; victim >= 0; victim--) {
    const slot = findOpen(victim, scheduler, within);
    if (slot !== 0) return words[slot + SLOT.job];
  }
  return 0;
}
