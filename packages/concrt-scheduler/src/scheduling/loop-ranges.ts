/**
 * Who has which iterations of a loop. Iterations are numbered from 0, and are fewer than 2^31.
 *
 * Once shared, each context has a seat holding its unclaimed range, both ends in one 64-bit word
 * that changes only by compare-and-swap. The seat's context moves the low end, to claim a grain or
 * to give part of one back. A thief moves the high end to the middle, and puts what it took in its
 * own empty seat. A word's value says all there is to know about it, so ABA does no harm.
 */
import { contextId, pairs, words } from '../memory/arena';
import { MAX_CONTEXTS } from '../memory/layout';
import { allocate } from '../memory/records';
import { contextCount } from '../pool/contexts';

export interface Ranges {
  /** The first iteration of the latest claim. */
  readonly claimed: number;
  /** How many unclaimed iterations this thread has. */
  readonly remaining: number;
  /** Claims up to `grain` iterations, and says how many. 0 means that none is left anywhere. */
  claim(grain: number): number;
  /** Returns the last `count` iterations of the latest claim. */
  giveBack(count: number): void;
}

export class PrivateRanges implements Ranges {
  claimed = 0;
  next = 0;

  constructor(public end: number) {}

  get remaining(): number {
    return this.end - this.next;
  }

  claim(grain: number): number {
    const count = Math.min(grain, this.remaining);
    this.claimed = this.next;
    this.next += count;
    return count;
  }

  giveBack(count: number): void {
    this.next -= count;
  }
}

/** In pairs of words. The owner writes the first index and the step, once. */
const FIRST = 0;
const STEP = 1;
/** Seats share cache lines, which is harmless at one claim in tens of microseconds. */
const SEATS = 2;

const pair = new BigInt64Array(1);
const ends = new Int32Array(pair.buffer);

function pack(low: number, high: number): bigint {
  ends[0] = low;
  ends[1] = high;
  return pair[0];
}

export class SharedRanges implements Ranges {
  claimed = 0;

  constructor(readonly record: number) {}

  /** Puts what is left of a private range in this thread's seat. The caller holds the record. */
  static from({ next, end }: PrivateRanges, first: number, step: number): SharedRanges {
    const ranges = new SharedRanges(allocate(2 * (SEATS + MAX_CONTEXTS), 0));
    pairs[ranges.record / 2 + FIRST] = BigInt(first);
    pairs[ranges.record / 2 + STEP] = BigInt(step);
    Atomics.store(pairs, ranges.seat(contextId), pack(next, end));
    return ranges;
  }

  get first(): number {
    return Number(pairs[this.record / 2 + FIRST]);
  }

  get step(): number {
    return Number(pairs[this.record / 2 + STEP]);
  }

  get remaining(): number {
    return this.sizeOf(contextId);
  }

  private seat(context: number): number {
    return this.record / 2 + SEATS + context;
  }

  /** Read without a lock-step of the two ends, so only a hint. */
  private sizeOf(context: number): number {
    const low = this.seat(context) * 2;
    return Atomics.load(words, low + 1) - Atomics.load(words, low);
  }

  /** The context with the most unclaimed iterations, or -1. */
  private richest(): number {
    let [richest, most] = [-1, 0];
    for (let context = 0, count = contextCount(); context < count; context++) {
      const size = this.sizeOf(context);
      if (size > most) [richest, most] = [context, size];
    }
    return richest;
  }

  hasWork(): boolean {
    return this.richest() >= 0;
  }

  claim(grain: number): number {
    const seat = this.seat(contextId);
    for (;;) {
      const seen = (pair[0] = Atomics.load(pairs, seat));
      const [low, high] = [ends[0], ends[1]];
      if (low === high) {
        if (this.stealHalf()) continue;
        return 0;
      }
      const count = Math.min(grain, high - low);
      if (Atomics.compareExchange(pairs, seat, seen, pack(low + count, high)) === seen) {
        this.claimed = low;
        return count;
      }
    }
  }

  private stealHalf(): boolean {
    for (let victim = this.richest(); victim >= 0; victim = this.richest()) {
      const seen = (pair[0] = Atomics.load(pairs, this.seat(victim)));
      const [low, high] = [ends[0], ends[1]];
      if (low === high) continue;
      const middle = low + ((high - low) >> 1);
      if (Atomics.compareExchange(pairs, this.seat(victim), seen, pack(low, middle)) === seen) {
        Atomics.store(pairs, this.seat(contextId), pack(middle, high));
        return true;
      }
    }
    return false;
  }

  giveBack(count: number): void {
    const seat = this.seat(contextId);
    for (;;) {
      const seen = (pair[0] = Atomics.load(pairs, seat));
      const restored = pack(ends[0] - count, ends[1]);
      if (Atomics.compareExchange(pairs, seat, seen, restored) === seen) return;
    }
  }
}
