/** How many of a pump's batches may be in flight, and how large the next should be. */
import { runtime } from '@concrt/scheduler/internal';

/** Batches for each processor: one to run and one that waits, or more while some of them await. */
const [BATCHES, ASYNC_BATCHES] = [2, 4];
/** A batch should last so many times what sending one costs, within these milliseconds. */
const [WORK_PER_SENDING, SHORTEST_MS, LONGEST_MS] = [10, 5, 200];
const GROWTH = 4;
/** A batch is no more than its consumer gets through in this time. */
const CONSUMING_MS = 50;

export class Sizing {
  private readonly processors = runtime.concurrency();
  /** The items that one lane does in one batch. */
  private perLane = 1;
  /** Sizes are in the source's units, which for a file are bytes. This many make one item. */
  private itemSize = 1;
  /** The lesser of the last two, as one may hold a pause. */
  private sending = 0;
  private latestSending = 0;
  private consumable: number;

  /**
   * @param concurrency the most lanes in flight, if the caller has said
   * @param isStreaming a consumer sets the pace
   */
  constructor(
    public isAsync: boolean,
    private readonly concurrency: number | undefined,
    isStreaming: boolean,
  ) {
    this.consumable = isStreaming ? 1 : Infinity;
  }

  /** Each lane has one item in flight at a time. */
  get mostLanes(): number {
    const { concurrency, processors } = this;
    if (this.isAsync) return concurrency ?? ASYNC_BATCHES * processors;
    return Math.min(concurrency ?? Infinity, BATCHES * processors);
  }

  /** Several lanes share a batch, where one batch for each would cost too much. */
  lanesFor(free: number, remaining: number): number {
    const useful = Math.min(this.mostLanes, remaining / this.itemSize);
    return Math.min(free, Math.ceil(useful / (ASYNC_BATCHES * this.processors)) || 1);
  }

  /** Small towards the end, so that the threads end together. */
  sizeFor(lanes: number, remaining: number): number {
    const fair = Math.ceil(remaining / this.itemSize / this.mostLanes);
    return Math.ceil(lanes * Math.min(this.perLane, this.consumable, fair || 1) * this.itemSize);
  }

  noteSent(milliseconds: number): void {
    this.sending = Math.min(milliseconds, this.latestSending);
    this.latestSending = milliseconds;
  }

  /** A batch of a file may lie within one line, and so have no items. */
  noteDone(size: number, count: number, lanes: number, milliseconds: number): void {
    this.itemSize = count > 0 ? size / count : Math.max(this.itemSize, 2 * size);
    if (count === 0) return;
    const perLane = Math.max(1, count / lanes);
    const wanted = Math.max(SHORTEST_MS, Math.min(WORK_PER_SENDING * this.sending, LONGEST_MS));
    const grown = Math.max(this.perLane, GROWTH * perLane);
    this.perLane = Math.ceil(Math.min((wanted * perLane) / milliseconds, grown));
  }

  noteConsumed(perLane: number, milliseconds: number): void {
    if (perLane === 0) return;
    const grown = Math.max(this.consumable, GROWTH * perLane);
    this.consumable = Math.ceil(Math.min((CONSUMING_MS * perLane) / milliseconds, grown));
  }
}
