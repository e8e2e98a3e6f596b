/** What an offer of a site's work costs this thread, and how many it may still make. */
import { words } from '../memory/arena';
import { defineRecord, word } from '../memory/fields';
import { bindHandle } from '../memory/handles';
import { allocate } from '../memory/records';

const REFUNDS = defineRecord({ count: word('thieves add; the owner takes all') });

/** Until the first offers have been timed. */
const FIRST_COST_MS = 0.1;
/** Work repays an offer if it lasts this many times what the offer costs. */
const PAYBACK = 4;
/** Credit stays within this many offers of 0. */
export const CREDIT_LIMIT = 16;
const GREATEST_CHARGE = 4;
/** The first offers cost many times what later ones do. */
const WARM_UP_OFFERS = 8;
const WORK_PER_RETIMING = 200;

export class Account {
  /** Milliseconds for one offer: the lesser of the last two, as one may hold a pause. */
  cost = FIRST_COST_MS;
  private latestCost = FIRST_COST_MS;
  private leastCost = Infinity;
  private offersTimed = 0;
  /** How long the site's work has run in place since the last offer. */
  timeUnshared = 0;
  /** In offers. */
  credit = 0;
  private refunds = 0;
  private hasBeenRepaid = false;

  /** The least work, in milliseconds, that gains from being shared. */
  get worth(): number {
    return PAYBACK * this.cost;
  }

  /** The record in which thieves count the offers that were worth it. */
  get record(): number {
    if (this.refunds === 0) bindHandle((this.refunds = allocate(REFUNDS)), this);
    return this.refunds;
  }

  noteOffer(duration: number): void {
    this.cost = Math.min(duration, this.latestCost);
    this.latestCost = duration;
    this.leastCost = Math.min(this.leastCost, duration);
    this.offersTimed++;
    this.timeUnshared = 0;
  }

  /** Whether timing another offer might show that so much work is worth sharing after all. */
  mayProveWorth(duration: number): boolean {
    return (
      this.offersTimed < WARM_UP_OFFERS ||
      duration >= PAYBACK * this.leastCost ||
      this.timeUnshared >= WORK_PER_RETIMING * this.cost
    );
  }

  /** Takes what some sharing really cost, which is often more than `cost`. A pause counts in part. */
  charge(duration: number): void {
    this.add(-Math.min(duration / this.cost, GREATEST_CHARGE));
  }

  add(offers: number): void {
    this.credit = Math.max(-CREDIT_LIMIT, Math.min(this.credit + offers, CREDIT_LIMIT));
  }

  collectRefunds(): void {
    const at = this.refunds + REFUNDS.count;
    if (this.refunds === 0 || words[at] === 0) return;
    this.add(Atomics.exchange(words, at, 0));
    this.hasBeenRepaid = true;
  }

  /** Whether any offer has proved worth it since the last call. */
  takeVerdict(): boolean {
    this.collectRefunds();
    const { hasBeenRepaid } = this;
    this.hasBeenRepaid = false;
    return hasBeenRepaid;
  }
}

/** For a thief whose job was worth its offer. */
export function refund(record: number): void {
  Atomics.add(words, record + REFUNDS.count, 1);
}
