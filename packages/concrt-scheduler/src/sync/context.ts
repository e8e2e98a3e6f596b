import { describeValue, requireDuration } from '../base/arguments';
import { ContextSelfUnblockError, ContextUnblockUnbalancedError } from '../base/errors';
import { block, blockAsync, type Wait } from '../blocking/block';
import { currentScheduler } from '../context/attachment';
import { beginOversubscription, endOversubscription } from '../context/oversubscription';
import { goOutside, takeBackProcessor } from '../execution/event-loop';
import { thread } from '../execution/frames';
import { exposeWork } from '../execution/suspension';
import { currentScope } from '../forks/fork';
import { Handle } from '../identity/handle';
import { contextId, words } from '../memory/arena';
import { defineRecord, embedded, word } from '../memory/fields';
import { CONTEXT } from '../memory/layout';
import { allocate } from '../memory/records';
import { now, setImmediate } from '../platform/host';
import { State, contextsIn, read } from '../pool/contexts';
import { attachedScheduler, isProcessorWanted, yieldProcessor } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { WAIT_QUEUE, signalAll, subscribe, unsubscribe } from '../waiters/wait-queue';

/** The record of a `Context` object. */
const BLOCKER = defineRecord({
  id: word('its maker'),
  /** Unblocks less blocks: -1 while blocked, 1 after an early unblock. */
  balance: word('anyone'),
  queue: embedded(WAIT_QUEUE),
});

const YIELD_MS = 0.5;
const LONGEST_YIELD_MS = 2000;
const MAX_OFFERS_ON_OVERSUBSCRIBING = 256;
const NOTHING: Wait = { kind: 'the end of time', nodes: [], isOver: () => false, end() {} };

let current: Context | undefined;

function beginBlock(isAsync: boolean): Wait {
  const { record } = Context.current();
  if (Atomics.load(words, record + BLOCKER.balance) < 0) {
    throw new ContextUnblockUnbalancedError('This context is already blocked. Await that first.');
  }
  const node = subscribe(record + BLOCKER.queue, record, isAsync);
  Atomics.sub(words, record + BLOCKER.balance, 1);
  return {
    kind: 'Context.unblock',
    nodes: [node],
    ignoresCancellation: true,
    isOver: () => Atomics.load(words, record + BLOCKER.balance) >= 0,
    end(wasSuccessful) {
      if (!wasSuccessful) Atomics.compareExchange(words, record + BLOCKER.balance, -1, 0);
      unsubscribe(record + BLOCKER.queue, node);
    },
  };
}

/** Frees the processor until a worker has taken a queued task. That worker may have to start. */
function standAside(scheduler: number): void {
  const queued = Atomics.load(words, scheduler + SCHEDULER.queued);
  if (queued === 0 && !isProcessorWanted()) return;
  const deadline = now() + LONGEST_YIELD_MS;
  const isWorkerComing = () =>
    words[scheduler + SCHEDULER.starting] > 0 || contextsIn(scheduler, State.idle).length > 0;
  do {
    block({ ...NOTHING, ignoresCancellation: true }, YIELD_MS);
  } while (
    queued > 0 &&
    words[scheduler + SCHEDULER.queued] >= queued &&
    isWorkerComing() &&
    now() < deadline
  );
}

/** A thread, as the scheduler sees it. C++ `Context`. Shareable. Cancellation affects none of this. */
export class Context extends Handle {
  private constructor() {
    super(allocate(BLOCKER));
    words[this.record + BLOCKER.id] = contextId;
  }

  /** The caller's context. C++ `Context::CurrentContext`. Attaches the default scheduler if need be. */
  static current(): Context {
    currentScheduler();
    return (current ??= new Context());
  }

  /** The caller's context's id, or -1 if it has no scheduler. C++ `Context::Id`. */
  static get id(): number {
    return attachedScheduler() === 0 ? -1 : contextId;
  }

  /** Unique among the live contexts; 0 for the main thread. C++ `Context::GetId`. */
  get id(): number {
    return words[this.record + BLOCKER.id];
  }

  /** A snapshot: whether it is in `Context.block` or another cooperative wait. */
  isSynchronouslyBlocked(): boolean {
    return (
      Atomics.load(words, this.record + BLOCKER.balance) < 0 ||
      read(this.id, CONTEXT.state) === State.blocked
    );
  }

  /**
   * Lets the context return from `Context.block`, now or when it next calls that.
   * C++ `Context::Unblock`. Does not block.
   * @throws ContextSelfUnblockError if it is the caller's own, and not in `blockAsync`
   * @throws ContextUnblockUnbalancedError if an earlier unblock has not been used yet
   */
  unblock(): void {
    const balance = this.record + BLOCKER.balance;
    for (;;) {
      const seen = Atomics.load(words, balance);
      if (this === current && seen >= 0) {
        throw new ContextSelfUnblockError('A context cannot unblock itself. Do it from another.');
      }
      if (seen > 0) {
        throw new ContextUnblockUnbalancedError(
          'The context was unblocked twice without blocking in between. Pair each unblock with a block.',
        );
      }
      if (Atomics.compareExchange(words, balance, seen, seen + 1) === seen) break;
    }
    signalAll(this.record + BLOCKER.queue);
  }

  /**
   * Blocks cooperatively until another context unblocks this one. C++ `Context::Block`.
   * @throws DeadlockError if none ever could
   */
  static block(): void {
    block(beginBlock(false), Infinity);
  }

  /** `block` as a promise. A thread can have one such call pending. */
  static async blockAsync(): Promise<void> {
    await blockAsync(beginBlock(true), Infinity);
  }

  /**
   * Lets the contexts that are ready to run go first, or else a lightweight task.
   * C++ `Context::Yield`. Blocks until it is this context's turn again. Does not throw.
   */
  static yield(): void {
    takeBackProcessor();
    if (isProcessorWanted() && thread.depth > 0) yieldProcessor();
    else standAside(currentScheduler());
    if (thread.depth === 0) goOutside();
  }

  /** Lets this thread's event loop take a turn. */
  static yieldAsync(): Promise<void> {
    return new Promise((resolve) => setImmediate(resolve));
  }

  /**
   * Adds a virtual processor from `true` until the matching `false`, around a call that blocks the
   * thread without the scheduler knowing, such as `readFileSync`. C++ `Context::Oversubscribe`.
   * Calls nest, and have no effect outside a task. Does not block.
   * @throws InvalidOversubscribeOperationError for a `false` with no open `true`
   */
  static oversubscribe(begin: boolean): void {
    if (typeof begin !== 'boolean') {
      throw new TypeError(`oversubscribe needs true or false, but got ${describeValue(begin)}.`);
    }
    if (!begin) return endOversubscription();
    if (!beginOversubscription(thread.depth > 0)) return;
    currentScope();
    for (let offers = 0; offers < MAX_OFFERS_ON_OVERSUBSCRIBING && exposeWork(); offers++);
  }
}

/**
 * Sleeps for at least so many milliseconds, and lets other work have the processor meanwhile.
 * C++ `concurrency::wait`. `wait(0)` is `Context.yield()`. A task that is canceled is unwound.
 * @throws TypeError or RangeError if `milliseconds` is not a time
 */
export function wait(milliseconds: number): void {
  requireDuration(milliseconds, 'The time to wait');
  if (milliseconds === 0) Context.yield();
  else block(NOTHING, milliseconds);
}

/** `wait` as a promise, which leaves the event loop free and keeps the process alive. */
export async function waitAsync(milliseconds: number): Promise<void> {
  requireDuration(milliseconds, 'The time to wait');
  await (milliseconds === 0 ? Context.yieldAsync() : blockAsync(NOTHING, milliseconds));
}
