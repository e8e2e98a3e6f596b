import type { WaitKind } from '../pool/deadlock';
import { Place } from '../waiters/async-line';
import { EVENT, isEventSet } from '../waiters/event-record';
import { signalsTo, subscribe, unsubscribe, withQueue } from '../waiters/wait-queue';
import type { Wait } from './block';

/** A wait for any or all of the events at one offset in some records. */
export class EventWait implements Wait {
  readonly nodes: number[] = [];
  readonly places: Place[] = [];
  /** The first event that has fired, once the wait is over. */
  index = -1;
  /** For each place, how many signals its line had had before this wait joined it. */
  private readonly earlierSignals: number[] = [];
  /** The events before this one have fired. */
  private firstUnfired = 0;

  constructor(
    readonly kind: WaitKind,
    private readonly records: readonly number[],
    private readonly offset: number,
    private readonly needs: 'any' | 'all',
    isAsync: boolean,
    readonly ignoresCancellation = false,
  ) {
    try {
      for (const record of records) {
        const queue = record + offset + EVENT.queue;
        if (isAsync) this.joinLine(queue, record);
        else this.nodes.push(subscribe(queue, record, false));
      }
    } catch (error) {
      this.end();
      throw error;
    }
  }

  get subject(): number {
    return this.records[0];
  }

  private joinLine(queue: number, record: number): void {
    const place = new Place(queue, record);
    this.places.push(place);
    // Under the lock, since a `set` that this thread has already seen may be yet to signal.
    this.earlierSignals.push(withQueue(queue, () => signalsTo(place.node)));
  }

  /** A signal counts even if the event has been reset since. */
  private hasFired(index: number): boolean {
    const signals = signalsTo(this.nodes[index] ?? this.places[index].node);
    return (
      signals !== (this.earlierSignals[index] ?? 0) || isEventSet(this.records[index] + this.offset)
    );
  }

  isOver(): boolean {
    const { length } = this.records;
    if (this.needs === 'all') {
      while (this.firstUnfired < length && this.hasFired(this.firstUnfired)) this.firstUnfired++;
      return this.firstUnfired === length;
    }
    this.index = this.records.findIndex((_, index) => this.hasFired(index));
    return this.index >= 0;
  }

  end(): void {
    for (const place of this.places) place.leave();
    this.nodes.forEach((node, index) => {
      unsubscribe(this.records[index] + this.offset + EVENT.queue, node);
    });
  }
}
