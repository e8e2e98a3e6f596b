/** One task's run through the messages of a stage. */
import { waitAsync } from '@concrt/scheduler';
import { reportUnobserved } from '@concrt/scheduler/internal';
import { Envelope } from '../core/message';
import type { Outbox } from '../core/outbox';
import { Slices, eventLoopTurn } from '../core/pacing';
import { RETRY_MS, isStoreFull } from '../core/standby';

/** The most messages that a run takes out of a full store ahead of their turn. */
const MAX_TAKEN_EARLY = 2 ** 16;
const EMITTED = Symbol('emitted');

export type Body = (value: never) => unknown;

/** What a run needs from its stage. */
export interface RunHost {
  /** Where results go, if anywhere. */
  readonly outbox: Outbox | undefined;
  /** Adds a result to the outbox. */
  put(result: unknown): void;
  /** The next message, which the caller holds. If there is none, `mayQuit` gives the stage up. */
  take(mayQuit: boolean): Envelope | undefined;
  /** Leaves the rest to a new task, and says whether it could. */
  handOver(): boolean;
}

export class StageRun {
  private readonly slices = new Slices();
  /** Decoded messages that no longer take room in the store, and how many have had their turn. */
  private early: Envelope[] = [];
  private earlyDone = 0;

  constructor(
    private readonly host: RunHost,
    private readonly body: Body,
  ) {}

  /** Gives a promise only if it has had to wait. */
  run(): Promise<void> | undefined {
    const pending = this.runUntilPending();
    return pending && this.runAfter(pending);
  }

  private next(): Envelope | undefined {
    if (this.early.length === 0) return this.host.take(true);
    const message = this.early[this.earlyDone++];
    if (2 * this.earlyDone >= this.early.length)
      [this.early, this.earlyDone] = [this.early.slice(this.earlyDone), 0];
    return message;
  }

  /** Returns the promise that a message gave, or undefined once this task has no more to do. */
  private runUntilPending(): Promise<unknown> | undefined {
    const { body, slices } = this;
    for (let message; (message = this.next());) {
      try {
        const result = body(message.open() as never);
        if (result instanceof Promise) return result;
        if (!this.emit(result)) return this.emitWhenRoom(result);
      } catch (thrown) {
        reportUnobserved(thrown);
      }
      if (!slices.step()) continue;
      if (this.early.length === 0 && this.host.handOver()) return undefined;
      return Promise.resolve(EMITTED);
    }
    return undefined;
  }

  private async runAfter(first: Promise<unknown>): Promise<void> {
    for (let pending: typeof first | undefined = first; pending; pending = this.runUntilPending()) {
      try {
        const result = await pending;
        if (result !== EMITTED && !this.emit(result)) await this.emitWhenRoom(result);
      } catch (thrown) {
        reportUnobserved(thrown);
      }
      const turn = eventLoopTurn();
      if (turn) await turn;
    }
  }

  /** Returns false if the store is full. */
  private emit(result: unknown): boolean {
    const { outbox } = this.host;
    if (outbox === undefined) return true;
    try {
      this.host.put(result);
    } catch (thrown) {
      if (isStoreFull(thrown)) return false;
      throw thrown;
    }
    outbox.announce();
    return true;
  }

  /** The stage's own backlog may be what fills the store, and then nobody else could make room. */
  private async emitWhenRoom(result: unknown): Promise<typeof EMITTED> {
    let batch = 1;
    do {
      const isUpToOthers = this.host.outbox!.ring.size > 0 || !this.takeEarly((batch *= 2));
      if (isUpToOthers) await waitAsync(RETRY_MS);
    } while (!this.emit(result));
    return EMITTED;
  }

  /** Says whether it took any. */
  private takeEarly(count: number): boolean {
    const before = this.early.length;
    const limit = Math.min(before + count, this.earlyDone + MAX_TAKEN_EARLY);
    for (let message; this.early.length < limit && (message = this.host.take(false));) {
      try {
        this.early.push(Envelope.opened(message.open()));
      } catch (thrown) {
        reportUnobserved(thrown);
      }
    }
    return this.early.length > before;
  }
}
