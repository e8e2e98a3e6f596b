/**
 * Decides which private work to offer to other threads, and when. `docs/architecture.md` has the
 * rule and its bound.
 *
 * An offer costs hundreds of times what a private fork does, so the oldest work goes first, as it is
 * likely to be the largest. A call that may be long can feed each idle processor once for nothing.
 * Any other offer needs its site's credit. One that a thief finds worth it is refunded, and the rest
 * are paid for by a heartbeat: a fixed share of this thread's time.
 */
import { attendToOutput } from '../context/printing';
import { tick } from '../context/ticker';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { idleProcessors } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { CREDIT_LIMIT, type Account } from './account';
import { newestSource, oldestSource, openOffers, tryOffer, type WorkSource } from './private-deque';
import type { Site } from './site';

const HEARTBEAT_SHARE = 0.03;
/** Offers made ahead of need leave this much credit for processors that are idle. */
const RESERVE = CREDIT_LIMIT / 4;
const MAX_AHEAD = 64;
/** Some of the other busy threads may have nothing to offer. */
const LEAST_PART = 3;
const MAX_SOURCES_CONSIDERED = 4;
/** Long enough to hide the cost of looking, and short enough for the threads to end together. */
export const GRAIN_MS = 0.04;

let lastBeat = 0;
let lastLook = 0;

/** @param least the credit that must be left afterwards */
function canAfford(account: Account, least: number, clock: number): boolean {
  account.collectRefunds();
  account.add(((clock - lastBeat) * HEARTBEAT_SHARE) / account.cost);
  lastBeat = clock;
  return account.credit - 1 >= least;
}

/** This thread's part of feeding so many others. If each fed them all, most offers would be wasted. */
function partOf(takers: number, busy: number): number {
  return Math.min(takers, Math.max(LEAST_PART, Math.ceil(takers / Math.max(1, busy))));
}

function shouldOffer(source: WorkSource, clock: number): boolean {
  if (source.backlog === 0) return false;
  const allIdle = idleProcessors(source.scheduler);
  const others = words[source.scheduler + SCHEDULER.processors] - 1;
  if (allIdle + others === 0) return false;
  const busy = others + 1 - allIdle;
  // Threads beyond the cores are fed one at a time, as they come to be used.
  const usable = Math.max(words[ARENA.cores], busy + 1);
  const idle = partOf(allIdle, busy);
  const hungry = Math.min(idle, usable - busy);
  const { isOutermost } = source;
  const fed = Math.min(isOutermost ? others : partOf(others, busy), usable - 1);
  const wanted = hungry + Math.min(MAX_AHEAD, fed * source.mostAhead);
  const open = Math.min(openOffers(Math.max(wanted, idle)), source.mostOpen);
  // Whatever else is on offer may be over in a moment, and then nothing would feed the others.
  const isFirstForEach = isOutermost && source.offersMade < others;
  if (open >= wanted && !isFirstForEach && open >= idle) return false;
  let account: Account;
  try {
    account = source.site.account;
  } catch (error) {
    source.fail(error);
    return false;
  }
  const isNeeded = open < hungry;
  if (source.looksSmall(clock))
    return isNeeded && source.isWorthProbing && canAfford(account, 0, clock);
  const isFirstForIdle = open < idle && source.offersMade < Math.max(others, allIdle);
  // Threads beyond the cores stay idle, and a recursion would feed them for nothing at every fork.
  if (isFirstForEach || (isFirstForIdle && (isNeeded || !source.site.isCheap(1)))) return true;
  if (isNeeded || isFirstForIdle) return canAfford(account, -CREDIT_LIMIT, clock);
  return open < wanted && source.mayOfferAhead && canAfford(account, RESERVE - CREDIT_LIMIT, clock);
}

/** Whether no processor is idle, and the next that is will find an offer of this thread's. */
export function areOthersFed(scheduler: number): boolean {
  const isAlone = words[scheduler + SCHEDULER.processors] === 1;
  return idleProcessors(scheduler) === 0 && (isAlone || openOffers(1) > 0);
}

/** Offers whatever private work is worth it now. Call before starting any piece of work. */
export function shareIfWorthwhile(clock: number): void {
  lastLook = clock;
  tick(clock);
  attendToOutput();
  let source = oldestSource();
  for (let passed = 0; source;) {
    const { newer } = source;
    if (shouldOffer(source, clock) && tryOffer(source)) {
      if (source.serial === 0) source = newer;
    } else {
      source = ++passed === MAX_SOURCES_CONSIDERED && newer ? newestSource() : newer;
    }
  }
}

/** The same for a caller whose pieces of work may be tiny. */
export function shareNowAndThen(clock: number): void {
  if (clock - lastLook >= GRAIN_MS) shareIfWorthwhile(clock);
}

/** Call before a task of a site. */
export function shareBefore(site: Site, clock: number): void {
  if (site.isCheap(1)) shareNowAndThen(clock);
  else shareIfWorthwhile(clock);
}
