/**
 * Runs a chain from its caller's event loop: each batch of the source is a task, and their outcomes
 * are handed on. It serves async sources, async functions and `for await`.
 *
 * It reads only while a lane is free and few outcomes wait, so a slow consumer holds the source back.
 */
import {
  CancellationToken,
  CancellationTokenSource,
  TaskCanceledError,
  capture,
} from '@concrt/scheduler';
import { handleFor, runtime, spawn, tokenFrom } from '@concrt/scheduler/internal';
import { foldBatch, type BatchOutcome } from './awaiting';
import { feederOf, nextTurn, type Batch, type Feeder } from './feeders';
import type { ChainOptions } from './options';
import type { Outcome, Recipe } from './recipe';
import { Sizing } from './sizing';
import { sizeOf, type Divisible, type Sequential } from './sources';

/** Outcomes that may wait behind a slow one, unless a consumer sets the pace. */
const MOST_WAITING = 1024;
const PROGRESS_MS = 10;
const NO_TOTAL = Symbol('no total');

interface Flight {
  readonly lanes: number;
  /** Its items for each lane, once it has ended. */
  perLane: number;
  outcome: Outcome | undefined;
}

export interface Pumping {
  /** Some function is known to give promises. */
  readonly isAsync: boolean;
  /** The outcomes go to a `for await`. */
  readonly isStreaming: boolean;
  readonly isOrdered: boolean;
}

const canceled = (): never => {
  throw new TaskCanceledError('The algorithm was canceled before it finished.');
};

export class Pump {
  private readonly stopper: CancellationTokenSource;
  private readonly token: CancellationToken;
  private readonly feeder: Feeder;
  private readonly sizing: Sizing;
  private readonly total: number;
  /** In the source's order, until their outcomes are handed on. */
  private readonly flights: Flight[] = [];
  private lanesInFlight = 0;
  private lanesHeld = 0;
  private sent = 0;
  private done = 0;
  private reportedAt = -Infinity;
  private isFed = false;
  private isStopped = false;
  private failure: Outcome['failure'] = undefined;
  private waiters: (() => void)[] = [];

  /** @param source is closed when the outcomes end */
  constructor(
    private readonly chain: Recipe,
    source: Divisible | Sequential,
    private readonly options: ChainOptions,
    private readonly pumping: Pumping,
  ) {
    const inherited = runtime.tokenOfTask();
    const token = tokenFrom(options) ?? (inherited && handleFor(CancellationToken, inherited));
    this.stopper = CancellationTokenSource.linked(
      ...(token && token.isCancelable() ? [token] : []),
    );
    this.token = this.stopper.token;
    this.sizing = new Sizing(pumping.isAsync, options.concurrency, pumping.isStreaming);
    this.total = sizeOf(source);
    this.feeder = feederOf(source);
  }

  get isCanceled(): boolean {
    return this.token.isCanceled();
  }

  private change(): Promise<void> {
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  private announce(): void {
    for (const wake of this.waiters.splice(0)) wake();
  }

  private fail(thrown: unknown): void {
    if (!this.isStopped) this.failure = { thrown };
    this.stop();
  }

  /** Starts no more work, and cancels what is in flight. */
  stop(): void {
    this.isStopped = true;
    this.stopper.cancel();
    this.announce();
  }

  private report(): void {
    const time = runtime.now();
    if (this.done >= this.total || time < this.reportedAt + PROGRESS_MS) return;
    this.reportedAt = time;
    this.options.onProgress?.(this.done, this.total);
  }

  /** Call after the last outcome that is wanted. */
  finishProgress(): void {
    const total = this.total === Infinity ? this.done : this.total;
    this.options.onProgress?.(total, total);
  }

  private send({ part, size }: Batch, lanes: number): Promise<unknown> {
    const { chain, sent: offset } = this;
    this.sent += size;
    const work = capture(
      () => [foldBatch, chain, part, offset, lanes],
      () => foldBatch(chain, part, offset, lanes),
    );
    return spawn(work, {
      result: 'eventual',
      observer: 'maker',
      isAsync: this.sizing.isAsync,
      token: this.token,
      killAfter: this.options.killAfter,
      isNested: true,
      writesBack: true,
      mayRefuse: offset === 0,
    }).consumeAsync(canceled);
  }

  private async fly(batch: Batch, lanes: number): Promise<void> {
    const flight: Flight = { lanes, perLane: 0, outcome: undefined };
    this.flights.push(flight);
    this.lanesInFlight += lanes;
    this.lanesHeld += lanes;
    try {
      const startedAt = runtime.now();
      const ending = this.send(batch, lanes);
      this.sizing.noteSent(runtime.now() - startedAt);
      const outcome = (flight.outcome = (await ending) as BatchOutcome);
      this.sizing.isAsync ||= outcome.hasAwaited;
      this.sizing.noteDone(batch.size, outcome.count, lanes, outcome.milliseconds);
      flight.perLane = outcome.count / lanes;
      this.done += batch.size;
      if (!this.isStopped) this.report();
    } catch (thrown) {
      this.fail(thrown);
    }
    this.lanesInFlight -= lanes;
    this.announce();
  }

  private get freeLanes(): number {
    const { mostLanes } = this.sizing;
    const free = mostLanes - this.lanesInFlight;
    if (this.pumping.isStreaming) return Math.min(free, 2 * mostLanes - this.lanesHeld);
    return this.flights.length < mostLanes + MOST_WAITING ? free : 0;
  }

  private async feed(): Promise<void> {
    const { feeder, sizing } = this;
    try {
      while (!this.isStopped) {
        if (this.freeLanes <= 0) {
          await this.change();
          continue;
        }
        const lanes = sizing.lanesFor(this.freeLanes, feeder.remaining);
        const batch = await feeder.take(sizing.sizeFor(lanes, feeder.remaining));
        if (batch === undefined || this.isStopped) break;
        void this.fly(batch, Math.min(lanes, batch.size));
        await nextTurn();
      }
    } catch (thrown) {
      // What the source gave before it threw comes first.
      this.flights.push({
        lanes: 0,
        perLane: 0,
        outcome: { total: NO_TOTAL, failure: { thrown } },
      });
    }
    this.isFed = true;
    this.announce();
  }

  private takeFlight(): Flight | undefined {
    const { flights } = this;
    const isReady = (flight: Flight, at: number) =>
      flight.outcome && (at === 0 || flight.lanes > 0);
    const at = this.pumping.isOrdered ? (flights[0]?.outcome ? 0 : -1) : flights.findIndex(isReady);
    return at < 0 ? undefined : flights.splice(at, 1)[0];
  }

  /** Each batch's total. However it ends, the source has been closed and no batch is running. */
  async *totals(): AsyncGenerator<unknown, void> {
    this.token.toSignal().addEventListener('abort', () => this.announce());
    void this.feed();
    try {
      for (;;) {
        if (this.failure) throw this.failure.thrown;
        if (this.isStopped) return;
        if (this.isCanceled) canceled();
        const flight = this.takeFlight();
        if (flight === undefined) {
          if (this.isFed && this.flights.length === 0) return;
          await this.change();
          continue;
        }
        const { total, failure } = flight.outcome!;
        const startedAt = runtime.now();
        if (total !== NO_TOTAL) yield total;
        if (failure) throw failure.thrown;
        if (this.pumping.isStreaming)
          this.sizing.noteConsumed(flight.perLane, runtime.now() - startedAt);
        this.lanesHeld -= flight.lanes;
        this.announce();
      }
    } finally {
      this.stop();
      const closing = this.feeder.close();
      await Promise.allSettled([closing, this.land()]);
      if (!this.failure) await closing;
    }
  }

  private async land(): Promise<void> {
    while (this.lanesInFlight > 0) await this.change();
  }
}
