/**
 * Decides which private work to offer to other threads, and when.
 *
 * Sharing a closure costs thousands of times what a private fork does, so work is private until
 * there is a reason. The oldest goes first, as it is likely to be the largest. It goes at once if
 * a context is idle and the work is not known to be small. Anything else (offers made ahead for
 * contexts that will become idle, and probes of work that looks small) is paid for from a credit that
 * grows with time, which bounds the waste.
 */
import { attendToOutput } from '../context/printing';
import { tick } from '../context/ticker';
import { words } from '../memory/arena';
import { idleProcessors } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { newestSource, oldestSource, openOffers, tryOffer, type WorkSource } from './private-deque';
import type { Site } from './site';

const CREDIT_PER_MS = 0.03;
const MAX_CREDIT_MS = 3;
/** The part of a long task's time that may go to offering its siblings. */
const SIBLING_SHARE = 0.25;
const MAX_AHEAD = 64;
/** Some of the other busy threads may have nothing to offer. */
const LEAST_PART = 3;
const MAX_SOURCES_CONSIDERED = 4;

let credit = MAX_CREDIT_MS;
let creditedUntil = 0;

function spendCredit(site: Site, clock: number): boolean {
  const earned = (clock - creditedUntil) * CREDIT_PER_MS;
  credit = Math.min(credit + earned, Math.max(credit, MAX_CREDIT_MS, site.cost));
  creditedUntil = clock;
  if (credit < site.cost) return false;
  credit -= site.cost;
  return true;
}

/** Rewards a task that was long enough to share, since its siblings are likely to be so too. */
export function earnCredit(site: Site, duration: number): void {
  credit = Math.max(credit, Math.min(credit + duration * SIBLING_SHARE, MAX_AHEAD * site.cost));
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
  const idle = partOf(allIdle, busy);
  const { isOutermost } = source;
  const fed = isOutermost ? others : partOf(others, busy);
  const wanted = idle + Math.min(MAX_AHEAD, fed * source.backlog);
  const open = openOffers(wanted);
  // Whatever else is on offer may be over in a moment, and then nothing would feed the others.
  const isFirstForEach = isOutermost && source.offersMade < others;
  if (open >= wanted && !isFirstForEach) return false;
  let site: Site;
  try {
    site = source.site;
  } catch (error) {
    source.fail(error);
    return false;
  }
  if (source.looksSmall(clock)) {
    return open < idle && source.isWorthProbing && spendCredit(site, clock);
  }
  if (isFirstForEach || open < idle) return true;
  return source.mayOfferAhead && (site.freeOffers-- > 0 || spendCredit(site, clock));
}

/** Offers whatever private work is worth it now. Call before starting any piece of work. */
export function shareIfWorthwhile(clock: number): void {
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
