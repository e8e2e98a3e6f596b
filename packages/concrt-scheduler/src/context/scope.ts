import { SchedulerWorkerCreationError, WorkerLostError } from '../base/errors';
import { CancellationUnwind } from '../base/unwind';
import { cancelScope, countCancellation } from '../completion/cancellation';
import type { Handle } from '../identity/handle';
import { decode } from '../marshal/decoder';
import { encodeThrown } from '../marshal/transfer';
import { words } from '../memory/arena';
import { forgetHolding, noteHolding } from '../memory/holdings';
import { ARENA } from '../memory/layout';
import { release, storeFullError, withReserve } from '../memory/records';
import { Loss, SCOPE, isChainCanceled, makeScopeRecord } from '../pool/scope-record';
import { isTokenCanceled } from '../pool/token-record';

/** A box, since `undefined` can be thrown too. */
export interface Failure {
  readonly thrown: unknown;
}

const LOSS_CAUSES: Record<number, string> = {
  [Loss.exited]: 'exited. Throw an error from a task, and call process.exit after the wait',
  [Loss.outOfMemory]: 'ran out of memory. Keep large data in a sharedArray, or make less of it',
  [Loss.crashed]: 'crashed',
  [Loss.killed]: 'was ended by the killAfter of the task that had started this one',
  [Loss.managerLost]: "ended with the pool's manager thread. Restart the process",
};

export function errorForLoss(loss: number): Error {
  if (loss === Loss.storeFull) return storeFullError();
  if (loss === Loss.stackFull) return new RangeError('Maximum call stack size exceeded');
  if (loss === Loss.neverStarted) {
    return new SchedulerWorkerCreationError(
      "No worker thread could start to run the task. Check the policy's resourceLimits, and any warning above.",
    );
  }
  return new WorkerLostError(
    `A worker thread was lost in the middle of a task: it ${LOSS_CAUSES[loss]}.`,
  );
}

/**
 * A node in the tree of forks, loops and groups, down which cancellation flows. It stays private
 * to its thread, and costs no atomics, until work at or below it is offered to others.
 */
export class Scope {
  /** The shared half, or 0. If a scope has one, so have its ancestors. */
  record = 0;
  /** The first failure on this thread, kept as it is so that the caller gets the very object. */
  protected failure: Failure | undefined = undefined;
  protected canceled = false;
  protected isClosed = false;
  /** The count of cancellations when this scope was last seen to be unaffected. */
  private clearAt: number | undefined = undefined;
  private holding = 0;

  /** @param token cancels the scope, in place of its parent */
  constructor(
    readonly parent: Scope | undefined,
    readonly token?: Handle,
  ) {}

  /** The shared half, made now if need be. */
  share(): number {
    if (this.record !== 0) return this.record;
    const unshared: Scope[] = [this];
    let above = this.parent;
    for (; above && above.record === 0; above = above.parent) {
      if (!above.isClosed) unshared.push(above);
    }
    let record = above?.record ?? 0;
    while (unshared.length > 0) record = unshared.pop()!.shareBelow(record);
    return record;
  }

  private shareBelow(parent: number): number {
    const record = (this.record = makeScopeRecord(parent, this.token?.record ?? 0));
    if (this.canceled) words[record + SCOPE.canceled] = 1;
    this.holding = noteHolding(record);
    return record;
  }

  /** Whether this scope, or one that can cancel it, has been canceled. */
  isCanceling(): boolean {
    const cancels = Atomics.load(words, ARENA.cancels);
    return this.clearAt !== cancels && Scope.isAnyCanceled(this, cancels);
  }

  private static isAnyCanceled(lowest: Scope, cancels: number): boolean {
    let scope: Scope | undefined = lowest;
    while (scope && scope.clearAt !== cancels) {
      const { record, token }: Scope = scope;
      if (record !== 0 ? isChainCanceled(record) : scope.canceled) return true;
      if (token && isTokenCanceled(token.record)) return true;
      if (record !== 0 || token) scope.clearAt = cancels;
      else scope = scope.parent;
    }
    for (let clear: Scope | undefined = lowest; clear !== scope; clear = clear!.parent) {
      clear!.clearAt = cancels;
    }
    return false;
  }

  cancel(): void {
    if (this.record !== 0) return cancelScope(this.record);
    if (this.canceled) return;
    this.canceled = true;
    countCancellation();
  }

  /** Unwinds the calling task if this scope is being canceled. */
  throwIfCanceling(): void {
    if (this.isCanceling()) throw new CancellationUnwind();
  }

  /** Whether to drop the next piece of work. If so, the scope can no longer count as complete. */
  shouldSkip(): boolean {
    if (!this.isCanceling()) return false;
    this.cancel();
    return true;
  }

  /** Takes what a task threw, and cancels the rest. The first failure is the one reported. */
  fail(thrown: unknown): void {
    const isFirst = this.record === 0 || Atomics.load(words, this.record + SCOPE.error) === 0;
    if (isFirst && !(thrown instanceof CancellationUnwind)) this.failure ??= { thrown };
    this.cancel();
  }

  /** Runs an action whose failure is this scope's. */
  attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Moves this thread's failure to the shared half, for a waiter on another thread. */
  shareFailure(): void {
    if (this.failure === undefined) return;
    const { thrown } = this.failure;
    this.failure = undefined;
    try {
      const blob = withReserve(() => encodeThrown(thrown));
      if (Atomics.compareExchange(words, this.record + SCOPE.error, 0, blob) !== 0) release(blob);
    } catch (refusal) {
      const loss = refusal instanceof RangeError ? Loss.stackFull : Loss.storeFull;
      Atomics.compareExchange(words, this.record + SCOPE.lost, 0, loss);
    }
  }

  /** Removes and returns the failure of any thread. Call when no task is running. */
  protected takeFailure(): Failure | undefined {
    const { failure, record } = this;
    this.failure = undefined;
    if (record === 0) return failure;
    const blob = Atomics.exchange(words, record + SCOPE.error, 0);
    const loss = Atomics.exchange(words, record + SCOPE.lost, 0);
    try {
      if (failure || blob !== 0) return failure ?? { thrown: decode(blob) };
    } catch (thrown) {
      return { thrown };
    } finally {
      release(blob);
    }
    return loss === 0 ? undefined : { thrown: errorForLoss(loss) };
  }

  /** Clears the cancellation, and says whether there was one. */
  protected takeCanceled(): boolean {
    const { canceled, record } = this;
    this.canceled = false;
    return record === 0 ? canceled : Atomics.exchange(words, record + SCOPE.canceled, 0) !== 0;
  }

  protected dropRecord(): void {
    const { record } = this;
    this.record = 0;
    this.giveUpHolding();
    release(record);
  }

  /** For a scope whose reference goes to a handle. */
  protected giveUpHolding(): void {
    forgetHolding(this.holding);
    this.holding = 0;
  }

  /** Ends the scope. A group that was made inside it may live on. */
  dissolve(): void {
    this.isClosed = true;
    this.dropRecord();
  }

  /** Ends a fork or a loop. It returns only if every piece of the work ran. */
  close(): void {
    const failure = this.takeFailure();
    const wasCanceled = this.takeCanceled();
    this.dissolve();
    if (failure) throw failure.thrown;
    if (wasCanceled) throw new CancellationUnwind();
  }

  /** Called if a stack overflow has torn this scope off the stack before it could be joined. */
  abandon(): void {
    this.cancel();
  }
}

/** A thief's view of the scope that its job belongs to. The job keeps the record alive. */
export class BorrowedScope extends Scope {
  constructor(record: number) {
    super(undefined);
    this.record = record;
  }

  giveBack(): void {
    this.isClosed = true;
    this.record = 0;
  }
}
