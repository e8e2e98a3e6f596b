/**
 * Who has which iterations of a loop. Iterations are numbered from 0, and are fewer than 2^31.
 *
 * Once shared, each context has a slot holding its unclaimed range, both ends in one 64-bit word
 * that changes only by compare-and-swap. The slot's context moves the low end, to claim a grain or
 * to give part of one back. A thief moves the high end to the middle, and puts what it took in its
 * own empty slot. A word's value says all there is to know about it, so ABA does no harm.
 */
import { contextId, doubles, pairs, words } from '../memory/arena';
import { defineRecord, pair, word } from '../memory/fields';
import { MAX_CONTEXTS } from '../memory/layout';
import { allocate } from '../memory/records';
import { contextCount } from '../pool/contexts';

export interface Ranges {
  /** The first iteration of the latest claim. */
  readonly claimed: number;
  /** How many unclaimed iterations this thread has. */
  readonly remaining: number;
  /**
   * Claims up to `most` iterations, and says how many. 0 means that none is left anywhere.
   * @param parts of which it takes only one from this thread's range, unless that is under `least`
   */
  claim(most: number, least: number, parts: number): number;
  /** Returns the last `count` iterations of the latest claim. */
  giveBack(count: number): void;
}

function grainOf(size: number, most: number, least: number, parts: number): number {
  return Math.min(size, most, Math.max(least, (size / parts) | 0));
}

export class PrivateRanges implements Ranges {
  claimed = 0;
  next = 0;

  constructor(public end: number) {}

  get remaining(): number {
    return this.end - this.next;
  }

  claim(most: number, least: number, parts: number): number {
    const count = grainOf(this.end - this.next, most, least, parts);
    this.claimed = this.next;
    this.next += count;
    return count;
  }

  giveBack(count: number): void {
    this.next -= count;
  }
}

const RANGES = defineRecord({
  first: pair('its maker'),
  step: pair('its maker'),
  /** Milliseconds for an iteration, if the loop is paced; else 0. */
  pace: pair('its maker'),
  count: word('its maker'),
  /** They share cache lines, which is harmless at one claim in tens of microseconds. */
  slots: pair('its context moves the low end, and a thief the high', MAX_CONTEXTS),
});

const packed = new BigInt64Array(1);
const ends = new Int32Array(packed.buffer);

function pack(low: number, high: number): bigint {
  ends[0] = low;
  ends[1] = high;
  return packed[0];
}

export class SharedRanges implements Ranges {
  claimed = 0;

  constructor(readonly record: number) {}

  /** Puts what is left of a private range in this thread's slot. The caller holds the record. */
  static from({ next, end }: PrivateRanges, first: number, step: number, pace = 0): SharedRanges {
    const ranges = new SharedRanges(allocate(RANGES));
    doubles[(ranges.record + RANGES.first) / 2] = first;
    doubles[(ranges.record + RANGES.step) / 2] = step;
    doubles[(ranges.record + RANGES.pace) / 2] = pace;
    words[ranges.record + RANGES.count] = end - next;
    Atomics.store(pairs, ranges.slot(contextId), pack(next, end));
    return ranges;
  }

  get first(): number {
    return doubles[(this.record + RANGES.first) / 2];
  }

  get step(): number {
    return doubles[(this.record + RANGES.step) / 2];
  }

  /** How many iterations it began with. */
  get count(): number {
    return words[this.record + RANGES.count];
  }

  get pace(): number {
    return doubles[(this.record + RANGES.pace) / 2];
  }

  get remaining(): number {
    return this.sizeOf(contextId);
  }

  private slot(context: number): number {
    return (this.record + RANGES.slots) / 2 + context;
  }

  /** Read without a lock-step of the two ends, so only a hint. */
  private sizeOf(context: number): number {
    const low = this.slot(context) * 2;
    return Atomics.load(words, low + 1) - Atomics.load(words, low);
  }

  /** The context with the most unclaimed iterations, or -1. */
  private fullest(): number {
    let fullest = -1;
    let most = 0;
    for (let context = 0, count = contextCount(); context < count; context++) {
      const size = this.sizeOf(context);
      if (size <= most) continue;
      fullest = context;
      most = size;
    }
    return fullest;
  }

  hasWork(): boolean {
    return this.fullest() >= 0;
  }

  claim(most: number, least: number, parts: number): number {
    const slot = this.slot(contextId);
    for (;;) {
      const seen = (packed[0] = Atomics.load(pairs, slot));
      const low = ends[0];
      const high = ends[1];
      if (low === high) {
        if (this.stealHalf(least)) continue;
        return 0;
      }
      const count = grainOf(high - low, most, least, parts);
      if (Atomics.compareExchange(pairs, slot, seen, pack(low + count, high)) === seen) {
        this.claimed = low;
        return count;
      }
    }
  }

  /** Takes all of a range that is no more than one grain. */
  private stealHalf(least: number): boolean {
    for (let victim = this.fullest(); victim >= 0; victim = this.fullest()) {
      const seen = (packed[0] = Atomics.load(pairs, this.slot(victim)));
      const low = ends[0];
      const high = ends[1];
      if (low === high) continue;
      const middle = high - low <= least ? low : low + ((high - low) >> 1);
      if (Atomics.compareExchange(pairs, this.slot(victim), seen, pack(low, middle)) === seen) {
        Atomics.store(pairs, this.slot(contextId), pack(middle, high));
        return true;
      }
    }
    return false;
  }

  giveBack(count: number): void {
    const slot = this.slot(contextId);
    for (;;) {
      const seen = (packed[0] = Atomics.load(pairs, slot));
      const restored = pack(ends[0] - count, ends[1]);
      if (Atomics.compareExchange(pairs, slot, seen, restored) === seen) return;
    }
  }
}
