/** Cuts a source into batches, in order, for a caller that must not block. */
import { runtime } from '@concrt/scheduler/internal';
import { sliceToSend } from '../algorithms/lists';
import type { Part } from './recipe';
import { ReuseWatch, refuseRefill } from './reuse';
import {
  HEAVIEST_BATCH,
  cut,
  isDivisible,
  sizeOf,
  weightOf,
  type Divisible,
  type Sequential,
} from './sources';

/** @property size in items, or for a file in bytes */
export interface Batch {
  readonly part: Part;
  readonly size: number;
}

export interface Feeder {
  /** How much is still to come; Infinity if that is not known. */
  readonly remaining: number;
  /** A batch of up to this size, or undefined at the end. One call at a time. */
  take(most: number): Promise<Batch | undefined>;
  /** Ends a `take` that is waiting, too. */
  close(): Promise<void>;
}

/** The most items in a batch. Those that are read ahead are held in memory. */
const [MOST_CUT, MOST_READ] = [2 ** 16, 2 ** 12];
/** A batch of a file has all its lines in memory at once. */
const MOST_FILE_BYTES = 2 ** 20;
/** An item waits no longer for its batch to fill, even if the source never lets the event loop turn. */
const LONGEST_WAIT_MS = 5;

export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => runtime.setImmediate(() => resolve()));

class Cutter implements Feeder {
  remaining: number;
  private next = 0;
  private readonly source: Divisible;

  /** A list's items are those that it has now, since its owner goes on running. */
  constructor(source: Divisible) {
    this.remaining = sizeOf(source);
    this.source =
      source.kind === 'list'
        ? { kind: 'list', items: sliceToSend(source.items, 0, this.remaining) }
        : source;
  }

  async take(most: number): Promise<Batch | undefined> {
    const largest = this.source.kind === 'file' ? MOST_FILE_BYTES : MOST_CUT;
    const size = Math.min(most, largest, this.remaining);
    if (size === 0) return undefined;
    this.remaining -= size;
    return { part: cut(this.source, this.next, (this.next += size)), size };
  }

  async close(): Promise<void> {}
}

/** Reads only while a `take` waits, and gives that what it has once the source pauses. */
class Reader implements Feeder {
  readonly remaining = Infinity;
  private readonly iterator: Iterator<unknown> | AsyncIterator<unknown>;
  private readonly isAsync: boolean;
  private readonly watch = new ReuseWatch();
  private items: unknown[] = [];
  private weight = 0;
  private most = 0;
  private wake: (() => void) | undefined = undefined;
  private isReading = false;
  private hasEnded = false;
  private failure: { readonly thrown: unknown } | undefined = undefined;

  constructor(private readonly source: Sequential) {
    this.isAsync = source.kind === 'stream';
    // At once, since `readline` drops the lines that come before.
    this.iterator =
      source.kind === 'stream'
        ? source.items[Symbol.asyncIterator]()
        : source.items[Symbol.iterator]();
  }

  private answer(): void {
    this.wake?.();
    this.wake = undefined;
  }

  private answerAtPause(): void {
    const { items } = this;
    runtime.setImmediate(() => this.items === items && this.answer());
  }

  private async refuse(): Promise<never> {
    this.items = [];
    await this.iterator.return?.();
    refuseRefill();
  }

  private async read(): Promise<void> {
    this.isReading = true;
    try {
      for (const startedAt = runtime.now(); this.wake && !this.hasEnded;) {
        const result = this.iterator.next();
        const { done, value } = this.isAsync ? await result : (result as IteratorResult<unknown>);
        if (!done && this.watch.seesRefill(value)) await this.refuse();
        if (done) this.hasEnded = true;
        else if (this.items.push(value) === 1) this.answerAtPause();
        this.weight += weightOf(value);
        const isFull = this.items.length >= this.most || this.weight >= HEAVIEST_BATCH;
        if (isFull || done) this.answer();
        else if (this.items.length > 1 && runtime.now() > startedAt + LONGEST_WAIT_MS)
          this.answer();
      }
    } catch (thrown) {
      this.failure = { thrown };
      this.hasEnded = true;
      this.answer();
    }
    this.isReading = false;
  }

  async take(most: number): Promise<Batch | undefined> {
    this.most = Math.min(most, MOST_READ);
    if (!this.hasEnded && this.items.length < this.most) {
      const answered = new Promise<void>((resolve) => (this.wake = resolve));
      if (this.items.length > 0) this.answerAtPause();
      if (!this.isReading) void this.read();
      await answered;
    }
    const { items } = this;
    if (items.length === 0 && this.failure) throw this.failure.thrown;
    [this.items, this.weight] = [[], 0];
    return items.length === 0 ? undefined : { part: { items }, size: items.length };
  }

  async close(): Promise<void> {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.answer();
    if (!this.isReading) return void (await this.iterator.return?.());
    // An iterator ends only after the read that it is in, which may take for ever.
    const { destroy } = this.source.items as { destroy?: unknown };
    if (typeof destroy === 'function') destroy.call(this.source.items);
    void Promise.resolve(this.iterator.return?.()).catch(() => {});
  }
}

export const feederOf = (source: Divisible | Sequential): Feeder =>
  isDivisible(source) ? new Cutter(source) : new Reader(source);
