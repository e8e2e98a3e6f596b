import type { WaitKind } from '../pool/deadlock';
import { EVENT, isEventSet } from '../waiters/event-record';
import { isSignaled, subscribe, unsubscribe } from '../waiters/wait-queue';
import type { Wait } from './block';

/** A wait for any or all of the events at one offset in some records. */
export class EventWait implements Wait {
  readonly nodes: readonly number[];
  /** The first event that has fired, once the wait is over. */
  index = -1;

  constructor(
    readonly kind: WaitKind,
    private readonly records: readonly number[],
    private readonly offset: number,
    private readonly needs: 'any' | 'all',
    isAsync: boolean,
    readonly ignoresCancellation = false,
  ) {
    this.nodes = records.map((record) => subscribe(record + offset + EVENT.queue, record, isAsync));
  }

  get subject(): number {
    return this.records[0];
  }

  isOver(): boolean {
    // A signal counts even if the event has been reset since.
    const hasFired = (record: number, index: number) =>
      isSignaled(this.nodes[index]) || isEventSet(record + this.offset);
    if (this.needs === 'all') return this.records.every(hasFired);
    this.index = this.records.findIndex(hasFired);
    return this.index >= 0;
  }

  end(): void {
    this.nodes.forEach((node, index) => {
      unsubscribe(this.records[index] + this.offset + EVENT.queue, node);
    });
  }
}
