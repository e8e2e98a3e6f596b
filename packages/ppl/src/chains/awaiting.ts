/**
 * Folds a part of a chain whose functions may give promises. It makes no promise of its own until one
 * does, since a worker that returns one becomes a host, and another is started in its place.
 */
import { TaskCanceledError } from '@concrt/scheduler';
import { requireSynchronous, runtime } from '@concrt/scheduler/internal';
import { readSegment } from '../lines/segments';
import { flattened, noteThrown, type Outcome, type Part, type Recipe } from './recipe';
import { sinkOf, type Sink } from './sinks';

export interface BatchOutcome extends Outcome {
  /** Of the source's items. */
  readonly count: number;
  readonly milliseconds: number;
  /** One of the functions gave a promise. */
  readonly hasAwaited: boolean;
}

type Pending = Promise<void> | undefined;

/** Of any realm. A `Task` is a value like any other. */
const isPromise = (value: unknown): value is Promise<unknown> =>
  typeof (value as Partial<Promise<unknown>> | undefined)?.then === 'function' &&
  Symbol.toStringTag in (value as object);

const isStream = (value: unknown): value is AsyncIterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.asyncIterator in value;

class Batch {
  private hasAwaited = false;
  /** One for all its items, or with several lanes one for each. */
  private readonly outcomes: Outcome[] = [];
  private readonly sink: Sink;
  private readonly scope = runtime.currentScope();
  private next = 0;
  private isOver = false;

  constructor(
    private readonly chain: Recipe,
    private readonly count: number,
    private readonly itemAt: (at: number) => unknown,
    private readonly offset: number,
    private readonly startedAt: number,
  ) {
    this.sink = sinkOf(chain);
  }

  private feed(at: number, item: unknown, outcome: Outcome, index?: number): Pending {
    const stage = this.chain.stages[at];
    if (stage === undefined) {
      const total = this.sink.step(outcome.total, item);
      outcome.total = this.chain.reduction ? requireSynchronous(total) : total;
      return undefined;
    }
    const { body } = stage;
    const result = stage.kind === 'visit' ? body(item, index) : body(item);
    if (!isPromise(result)) return this.pass(at, item, result, outcome);
    this.hasAwaited = true;
    return result.then((value) => this.pass(at, item, value, outcome));
  }

  private pass(at: number, item: unknown, result: unknown, outcome: Outcome): Pending {
    switch (this.chain.stages[at].kind) {
      case 'keep':
        return result ? this.feed(at + 1, item, outcome) : undefined;
      case 'drop':
        return result ? undefined : this.feed(at + 1, item, outcome);
      case 'pair':
        return this.feed(at + 1, [result, item], outcome);
      case 'flatten':
        return isStream(result)
          ? this.feedStream(at + 1, result, outcome)
          : this.feedEach(at + 1, flattened(result), outcome);
      default:
        return this.feed(at + 1, result, outcome);
    }
  }

  private feedEach(at: number, items: Iterable<unknown>, outcome: Outcome): Pending {
    const iterator = items[Symbol.iterator]();
    const rest = { [Symbol.iterator]: () => iterator };
    for (let next = iterator.next(); !next.done; next = iterator.next()) {
      const pending = this.feed(at, next.value, outcome);
      if (pending) return this.feedStream(at, rest, outcome, pending);
      if (this.hasEnded(outcome)) return void iterator.return?.();
    }
    return undefined;
  }

  /** @param earlier what must end first */
  private async feedStream(
    at: number,
    items: Iterable<unknown> | AsyncIterable<unknown>,
    outcome: Outcome,
    earlier?: Pending,
  ): Promise<void> {
    this.hasAwaited = true;
    await earlier;
    for await (const item of items) {
      if (this.hasEnded(outcome)) return;
      await this.feed(at, item, outcome);
      if (this.hasEnded(outcome)) return;
    }
  }

  private hasEnded(outcome: Outcome): boolean {
    if (this.scope?.isCanceling()) throw new TaskCanceledError('The chain was canceled.');
    return this.sink.isSearch === true && outcome.total !== undefined;
  }

  private fail(outcome: Outcome, thrown: unknown): void {
    this.isOver = true;
    noteThrown(this.chain, outcome, thrown);
  }

  /** Takes items one after another, until none is left or one has to be awaited. */
  private takeItems(isOnly: boolean): Pending {
    while (this.next < this.count && !this.isOver) {
      const at = this.next++;
      const outcome = (this.outcomes[isOnly ? 0 : at] ??= { total: this.sink.start() });
      try {
        const pending = this.feed(0, this.itemAt(at), outcome, this.offset + at);
        if (pending) return this.endItem(pending, outcome);
        if (this.hasEnded(outcome)) this.isOver = true;
      } catch (thrown) {
        this.fail(outcome, thrown);
      }
    }
    return undefined;
  }

  private async endItem(pending: Pending, outcome: Outcome): Promise<void> {
    try {
      await pending;
      if (this.hasEnded(outcome)) this.isOver = true;
    } catch (thrown) {
      this.fail(outcome, thrown);
    }
  }

  private async lane(isOnly: boolean, first?: Pending): Promise<void> {
    for (let pending = first ?? this.takeItems(isOnly); pending; pending = this.takeItems(isOnly))
      await pending;
  }

  /** Ends only when every lane has. */
  run(lanes: number): Pending {
    const first = this.takeItems(lanes === 1);
    if (first === undefined) return undefined;
    const all = Array.from({ length: lanes }, (_, at) =>
      this.lane(lanes === 1, at === 0 ? first : undefined),
    );
    return Promise.allSettled(all).then((endings) => {
      for (const ending of endings) if (ending.status === 'rejected') throw ending.reason;
    });
  }

  outcome(): BatchOutcome {
    const { sink, outcomes, count, hasAwaited } = this;
    let { total, failure } = outcomes[0] ?? { total: sink.start() };
    for (let at = 1; at < outcomes.length && !failure; at++) {
      if (sink.isSearch && total !== undefined) break;
      total = sink.merge(total, outcomes[at].total);
      failure = outcomes[at].failure;
    }
    return { total, failure, count, hasAwaited, milliseconds: runtime.now() - this.startedAt };
  }
}

function batchOf(chain: Recipe, part: Part, offset: number): Batch {
  const startedAt = runtime.now();
  if ('span' in part) {
    const { first, step, count } = part.span;
    return new Batch(chain, count, (at) => first + at * step, offset, startedAt);
  }
  const blocks: string[][] = [];
  if ('segment' in part) readSegment(part.segment, (lines) => void blocks.push(lines));
  const items = 'items' in part ? part.items : ([] as string[]).concat(...blocks);
  return new Batch(chain, items.length, (at) => items[at], offset, startedAt);
}

/**
 * @param offset the source's index of the first item
 * @param lanes how many of its items may be in flight at once
 */
export function foldBatch(
  chain: Recipe,
  part: Part,
  offset: number,
  lanes: number,
): BatchOutcome | Promise<BatchOutcome> {
  const batch = batchOf(chain, part, offset);
  return batch.run(lanes)?.then(() => batch.outcome()) ?? batch.outcome();
}
