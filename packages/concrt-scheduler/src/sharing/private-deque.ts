/**
 * This thread's unstarted work, which costs no atomics until it is offered: every scope that has
 * some, oldest first. `policy.ts` says when a busy thread offers any.
 */
import { currentScheduler } from '../context/attachment';
import { BorrowedScope, Scope } from '../context/scope';
import { words } from '../memory/arena';
import { DEQUE_CAPACITY } from '../memory/layout';
import { now } from '../platform/host';
import { hasStack } from '../platform/stack';
import { countOpen, lastTicket, room } from '../pool/deque';
import { SCOPE } from '../pool/scope-record';
import type { Site } from './site';

/** Where a waiting thread stops offering work that nobody has asked for. */
const MAX_IDLE_OFFERS = 1024;

let oldest: WorkSource | undefined;
let newest: WorkSource | undefined;
let lastSerial = 0;
/** Offers up to this ticket belong to jobs lower on the stack, and feed no thief of this one. */
let ticketFloor = lastTicket();

/** A scope that holds unstarted work privately. */
export abstract class WorkSource extends Scope {
  older: WorkSource | undefined = undefined;
  newer: WorkSource | undefined = undefined;
  /** Its place in the order of listing; 0 while it is not listed. */
  serial = 0;
  offersMade = 0;
  /** Whose threads may take the work: the current scheduler when it was listed. */
  scheduler = 0;

  /** The site of the work that `offerNext` would share. */
  abstract get site(): Site;
  /** How many more times `offerNext` could be called. */
  abstract get backlog(): number;
  abstract looksSmall(clock: number): boolean;
  /** Whether no fork, loop or group encloses it. */
  get isOutermost(): boolean {
    let above = this.parent;
    while (above?.constructor === Scope) above = above.parent;
    return (
      above === undefined ||
      (above instanceof BorrowedScope && words[above.record + SCOPE.isSpawned] !== 0)
    );
  }

  /** Whether what other threads write to their copies is applied to the originals. */
  get writesBack(): boolean {
    return false;
  }

  /** The most of this thread's open offers that can still lead a thief to work. */
  get mostOpen(): number {
    return Infinity;
  }

  /** How many offers for each other thread may wait, to last until this thread looks again. */
  get mostAhead(): number {
    return this.backlog;
  }

  /** Whether the latest offer is charged to the site. */
  get paysForOffer(): boolean {
    return true;
  }

  /** Whether to probe: to offer small-looking work on credit, in case it turns out long this time. */
  get isWorthProbing(): boolean {
    return true;
  }

  /** Whether to offer work before any context is idle. */
  get mayOfferAhead(): boolean {
    return true;
  }

  /** Shares the oldest private work. The deque has room. */
  abstract offerNext(): void;

  /** Called in place of `offerNext` once it is canceled. A fork or a loop leaves it to its owner. */
  dropBacklog(): void {}

  /** Leaves the private deque. A fork or a loop has its owner, who runs what is left. */
  handOver(jobScope: number): void;
  handOver(): void {
    this.unlist();
  }

  protected list(): void {
    if (this.serial !== 0) return;
    this.scheduler = currentScheduler();
    this.serial = ++lastSerial;
    append(this);
  }

  protected unlist(): void {
    if (this.serial === 0) return;
    if (this.older) this.older.newer = this.newer;
    else oldest = this.newer;
    if (this.newer) this.newer.older = this.older;
    else newest = this.older;
    this.older = this.newer = undefined;
    this.serial = 0;
  }

  override abandon(): void {
    this.unlist();
    super.abandon();
  }
}

function append(source: WorkSource): void {
  source.older = newest;
  if (newest) newest.newer = source;
  else oldest = source;
  newest = source;
}

/** A failure to share is the failure of the scope that the work belongs to. */
export function tryOffer(source: WorkSource): boolean {
  if (source.backlog === 0) return false;
  if (source.isCanceling()) {
    source.dropBacklog();
    return false;
  }
  const started = now();
  // Whoever joins an offer is higher on this stack, and so has room to see it through.
  if (room() === 0 || !hasStack()) return false;
  try {
    const { account } = source.site;
    source.offersMade++;
    source.offerNext();
    if (source.paysForOffer) account.charge(now() - started);
    return true;
  } catch (error) {
    source.fail(error);
    return false;
  }
}

export const oldestSource = (): WorkSource | undefined => oldest;
export const newestSource = (): WorkSource | undefined => newest;

/** How many of the running job's offers are still open, up to `limit`. */
export function openOffers(limit: number): number {
  return countOpen(ticketFloor, limit);
}

export function hasPrivateWork(): boolean {
  return oldest !== undefined;
}

/** Whether some private work has yet to be offered, and could be. */
export function hasWorkToOffer(): boolean {
  for (let source = oldest; source; source = source.newer) {
    if (source.backlog > 0 && !source.isCanceling()) return true;
  }
  return false;
}

/** Offers one piece of private work, for a thread that has nothing better to do. */
export function shareWhileIdle(): boolean {
  const isSparing = DEQUE_CAPACITY - room() >= MAX_IDLE_OFFERS;
  for (let source = oldest, newer; source; source = newer) {
    newer = source.newer;
    const isAwaited = source.record !== 0 && words[source.record + SCOPE.waiter] !== 0;
    if ((isAwaited || !isSparing) && tryOffer(source)) return true;
  }
  return false;
}

/** Runs a job's action, and then sees to it that none of the job's work is left private. */
export function withOwnSources(jobScope: number, action: () => void): void {
  const outerSerial = lastSerial;
  const outerFloor = ticketFloor;
  ticketFloor = lastTicket();
  try {
    action();
  } finally {
    while (newest && newest.serial > outerSerial) newest.handOver(jobScope);
    ticketFloor = outerFloor;
  }
}

/** Offers the queued tasks of a scheduler that this thread is leaving. */
export function handOverGroups(scheduler: number): void {
  const sources: WorkSource[] = [];
  for (let source = oldest; source; source = source.newer) sources.push(source);
  for (const source of sources) if (source.scheduler === scheduler) source.handOver(-1);
}
