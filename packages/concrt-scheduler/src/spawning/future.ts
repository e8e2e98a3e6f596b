/** A thread's view of a future. `completion/future-record.ts` has the protocol. */
import { TaskCanceledError } from '../base/errors';
import { makeHiddenField } from '../base/hidden-field';
import { block, blockAsync, type Wait } from '../blocking/block';
import { EventWait } from '../blocking/event-wait';
import {
  FUTURE,
  Reaction,
  addDependent,
  makeFutureRecord,
  settleFuture,
  startFuture,
} from '../completion/future-record';
import { OUTCOME, OutcomeKind, isFailure, isSuccess } from '../completion/outcome';
import { printForwarded } from '../context/printing';
import { publishProcessState } from '../context/process-state';
import { TICK_MS } from '../context/ticker';
import { thrownOf } from '../context/unobserved';
import { expectTurn, goOutside } from '../execution/event-loop';
import { thread } from '../execution/frames';
import { keepingAlive, type FutureHandle, type Handle } from '../identity/handle';
import { handleFor } from '../identity/sharing';
import { decode } from '../marshal/decoder';
import { encode } from '../marshal/encoder';
import { encodeThrown } from '../marshal/transfer';
import { words } from '../memory/arena';
import { shielded } from '../memory/mortality';
import { allocateWords, release, retain, withReserve } from '../memory/records';
import { requireStack } from '../platform/stack';
import type { WaitKind } from '../pool/deadlock';
import type { Reply } from '../sharing/replies';
import type { Originals } from '../writes/originals';
import { applyPatch } from '../writes/patch';
import { runIfShortOfThreads } from './inlining';

/** How a future ended, short of failing. */
export type FutureStatus = 'completed' | 'canceled';

type Need = 'all' | 'any';

/** Runs an action that may start futures, and then sees that this thread does not hold them up. */
function starting<Result>(action: () => Result): Result {
  requireStack();
  try {
    publishProcessState();
    return shielded(action);
  } finally {
    if (thread.depth === 0) goOutside();
    expectTurn();
  }
}

function readOutcome(outcome: number, originals: readonly Originals[]): unknown {
  const [content, detail] = [words[outcome + OUTCOME.content], words[outcome + OUTCOME.detail]];
  switch (words[outcome + OUTCOME.kind]) {
    case OutcomeKind.list:
      return Array.from({ length: detail }, (_, index) =>
        readOutcome(words[content + index], originals),
      );
    case OutcomeKind.indexed:
      return { value: readOutcome(content, originals), index: detail };
    default:
      return content === 0 ? undefined : decode(content, originals);
  }
}

function haveEnded(futures: readonly Future[], need: Need): boolean {
  return futures[need === 'all' ? 'every' : 'some']((future) => future.isDone());
}

function waitFor(kind: WaitKind, futures: readonly Future[], need: Need, isAsync: boolean): Wait {
  const isNested = futures.some((future) => future.isNested);
  const records = futures.map((future) => future.record);
  return new EventWait(kind, records, FUTURE.settled, need, isAsync, isNested);
}

function refuseCanceled(): never {
  throw new TaskCanceledError(
    'The task was canceled, so it has no value. wait() gives its status.',
  );
}

const originalsOfHandles = makeHiddenField<readonly Originals[]>();

export class Future {
  /** Those of the work that this thread has spawned for it, which its value may name. */
  originals: readonly Originals[] = [];
  /** Its value is a `Reply`. */
  hasPatch = false;
  /** The task that awaits it must not end before it has, so that wait is not canceled. */
  isNested = false;

  /** @param keeper the object that keeps the record alive, unless the caller holds it */
  constructor(
    readonly record: number,
    readonly keeper?: object,
  ) {}

  /** A future with no job. The caller holds it. */
  static create(token?: Pick<Handle, 'record'>): Future {
    return new Future(makeFutureRecord(token?.record ?? 0));
  }

  static of(handle: FutureHandle): Future {
    const future = new Future(handle.record, handle);
    future.originals = originalsOfHandles.get(handle) ?? future.originals;
    return future;
  }

  /** Blocks until all or any of the futures have ended. Returns false if the time ran out. */
  static wait(kind: WaitKind, futures: readonly Future[], need: Need, timeoutMs: number): boolean {
    if (haveEnded(futures, need)) return true;
    if (kind === 'a Task') keepingAlive(futures, () => runIfShortOfThreads(futures[0].record));
    return block(waitFor(kind, futures, need, false), timeoutMs);
  }

  static async waitAsync(
    kind: WaitKind,
    futures: readonly Future[],
    need: Need,
    timeoutMs: number,
  ): Promise<boolean> {
    return haveEnded(futures, need) || blockAsync(waitFor(kind, futures, need, true), timeoutMs);
  }

  /** The record of the token that it was given or has inherited, or 0. */
  get token(): number {
    return words[this.record + FUTURE.token];
  }

  /** The record of the scheduler that its continuations inherit, or 0. */
  get namedScheduler(): number {
    return words[this.record + FUTURE.namedScheduler];
  }

  /** For its maker, once. */
  nameScheduler(scheduler: number): this {
    words[this.record + FUTURE.namedScheduler] = retain(scheduler);
    return this;
  }

  /** Drops the caller's reference. A job that has started goes on. */
  release(): void {
    release(this.record);
  }

  /** Gives the caller's reference to a new public object. */
  intoHandle<Instance extends FutureHandle>(type: { readonly prototype: Instance }): Instance {
    const handle = handleFor(type, this.record);
    if (this.originals.length > 0) originalsOfHandles.set(handle, this.originals);
    this.release();
    return handle;
  }

  /** Queues a job that was deferred. */
  start(): void {
    starting(() => startFuture(this.record));
  }

  /** Reacts to the outcome of `source`, now if that has one. */
  follow(source: Future, reaction: Exclude<keyof typeof Reaction, Need>): void {
    starting(() => addDependent(source.record, this.record, Reaction[reaction]));
  }

  /** Ends with all the sources' values, or with the first of them. */
  gather(sources: readonly Future[], need: Need): void {
    const [{ record }, { length }] = [this, sources];
    if (this.keeper)
      originalsOfHandles.set(
        this.keeper,
        sources.flatMap((source) => source.originals),
      );
    words[record + FUTURE.inputs] = words[record + FUTURE.remaining] = length;
    if (need === 'all') words[record + FUTURE.gathered] = allocateWords(length, length);
    if (length === 0) settleFuture(record, OutcomeKind.list);
    starting(() =>
      sources.forEach((source, index) =>
        addDependent(source.record, record, Reaction[need], index),
      ),
    );
  }

  /** This and the two below say whether it had no outcome yet. */
  resolve(value: unknown): boolean {
    return this.settle(OutcomeKind.value, encode(value, 'value'));
  }

  reject(thrown: unknown): boolean {
    return this.settle(
      OutcomeKind.thrown,
      withReserve(() => encodeThrown(thrown)),
    );
  }

  cancel(): boolean {
    return this.settle(OutcomeKind.canceled, 0);
  }

  private settle(kind: number, content: number): boolean {
    return starting(() => settleFuture(this.record, kind, content));
  }

  isDone(): boolean {
    return Atomics.load(words, this.record + FUTURE.outcome) !== 0;
  }

  /** Call once it has ended. Throws its failure, if it has one. */
  status(): FutureStatus {
    printForwarded();
    const outcome = words[this.record + FUTURE.outcome];
    if (isFailure(outcome)) throw keepingAlive(this, () => thrownOf(outcome));
    return isSuccess(outcome) ? 'completed' : 'canceled';
  }

  /** A fresh copy of its value, but for the captures that it names. Call once it has ended. */
  value(ifCanceled: () => unknown = refuseCanceled): unknown {
    if (this.status() === 'canceled') return ifCanceled();
    return keepingAlive(this, () =>
      readOutcome(words[this.record + FUTURE.outcome], this.originals),
    );
  }

  /**
   * Awaits its value, and drops the caller's reference.
   * @param onTick called now and then meanwhile; it must not throw
   */
  async consumeAsync(ifCanceled?: () => unknown, onTick?: () => void): Promise<unknown> {
    try {
      while (!(await Future.waitAsync('a Task', [this], 'all', onTick ? TICK_MS : Infinity)))
        onTick!();
      if (!this.hasPatch || this.status() === 'canceled') return this.value(ifCanceled);
      const [result, patch] = this.value() as Reply;
      applyPatch(patch, this.originals[0]);
      return result;
    } finally {
      this.release();
    }
  }
}
