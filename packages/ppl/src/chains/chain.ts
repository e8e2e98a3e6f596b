/** The one class behind both types of chain. It travels as any instance does, so chains nest. */
import { admit, requireFunction, traits } from '@concrt/scheduler/internal';
import { isIdentity } from '../algorithms/merge-laws';
import { isDeclaredAsync, isGenerator } from '../algorithms/synchronous';
import type { ChainOptions } from './options';
import type { Recipe, Reduction, SinkName, Stage, StageBody } from './recipe';
import { runChain, runChainAsync, streamChain } from './running';
import { sinkOf, type Keyed } from './sinks';
import type { Source } from './sources';

/** How a method ends a chain: a last stage for its function, a sink, and what it makes of the total. */
interface Ending {
  readonly stage?: Stage['kind'];
  readonly sink: SinkName;
  answer?(total: never): unknown;
}

const itemOf = (best: Keyed | undefined): unknown => best?.[1];

const ENDINGS: Record<string, Ending> = {
  toArray: { sink: 'collect' },
  forEach: { stage: 'map', sink: 'discard' },
  count: { sink: 'count' },
  sum: { sink: 'sum' },
  find: { stage: 'keep', sink: 'first', answer: (found?: unknown[]) => found?.[0] },
  some: { stage: 'keep', sink: 'any', answer: (found) => found !== undefined },
  every: { stage: 'drop', sink: 'any', answer: (found) => found === undefined },
  minBy: { stage: 'pair', sink: 'least', answer: itemOf },
  maxBy: { stage: 'pair', sink: 'greatest', answer: itemOf },
  groupBy: { stage: 'pair', sink: 'group' },
  countBy: { stage: 'map', sink: 'tally' },
  reduce: { sink: 'reduce' },
};

const answerOf = ({ answer }: Ending, total: unknown): unknown =>
  answer ? answer(total as never) : total;

/** A function that was written for an array's method would get `undefined` for the index. */
function requireNoIndex(
  fn: (...values: never[]) => unknown,
  parameters: number,
  name: string,
): void {
  if (fn.length <= parameters || !traits.isUsersOwn(fn)) return;
  throw new TypeError(
    `The function given to ${name} has ${fn.length} parameters, but a chain passes no index. ` +
      'Start from parallel.range for one, or wrap the function in an arrow that takes only the item.',
  );
}

function stageOf(kind: Stage['kind'], body: unknown, name: string): Stage {
  requireFunction(body, `The argument of ${name}`);
  requireNoIndex(body, 1, name);
  if (kind !== 'flatten' || !isGenerator(body)) admit(body, 'body', 'async loop');
  return { kind, body: body as StageBody };
}

function reductionOf([identity, fold, merge]: unknown[], name: string): Reduction {
  requireFunction(fold, `${name}'s second argument, which adds an item to a total,`);
  requireFunction(merge, `${name}'s third argument, which joins two totals,`);
  if (isDeclaredAsync(fold) || isDeclaredAsync(merge))
    throw new TypeError(
      `${name}'s functions must not be async. Await what they need in a map before it.`,
    );
  requireNoIndex(fold, 2, name);
  admit(fold, 'fold', 'loop');
  const reduction = { identity, fold, merge } as Reduction;
  if (isIdentity(reduction.merge, identity)) return reduction;
  throw new TypeError(
    `${name}'s first argument must change nothing when merged, since each part starts from a copy ` +
      'of it. Pass 0, an empty list or the like, and add the starting value to the result.',
  );
}

export class Chain {
  constructor(
    private readonly source: Source,
    private readonly options: ChainOptions,
    private readonly stages: readonly Stage[] = [],
  ) {}

  private with(stage: Stage): Chain {
    return new Chain(this.source, this.options, [...this.stages, stage]);
  }

  map(body: unknown): Chain {
    return this.with(stageOf('map', body, 'map'));
  }

  filter(body: unknown): Chain {
    return this.with(stageOf('keep', body, 'filter'));
  }

  flatMap(body: unknown): Chain {
    return this.with(stageOf('flatten', body, 'flatMap'));
  }

  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    const recipe: Recipe = { stages: this.stages, sink: 'collect', throwsInOrder: true };
    return streamChain(recipe, this.source, this.options);
  }

  private recipeFor({ stage, sink }: Ending, values: unknown[], name: string): Recipe {
    const reduction = sink === 'reduce' ? reductionOf(values, name) : undefined;
    if (!stage && !reduction && values[0] !== undefined)
      throw new TypeError(
        `${name} takes no argument. Use filter or map before it, and give options to parallel.`,
      );
    const stages = stage ? [...this.stages, stageOf(stage, values[0], name)] : this.stages;
    return {
      stages,
      sink,
      reduction,
      throwsInOrder: sinkOf({ sink, reduction }).isSearch === true,
    };
  }

  end(name: string, values: unknown[]): unknown {
    const ending = ENDINGS[name];
    const recipe = this.recipeFor(ending, values, name);
    return answerOf(ending, runChain(recipe, this.source, this.options, name));
  }

  async endAsync(name: string, values: unknown[]): Promise<unknown> {
    const ending = ENDINGS[name];
    const recipe = this.recipeFor(ending, values, `${name}Async`);
    return answerOf(ending, await runChainAsync(recipe, this.source, this.options));
  }
}

/** Gives the class a method for each ending, and its `Async` twin. */
export function defineEndings(): void {
  const define = (name: string, value: (this: Chain, ...values: unknown[]) => unknown) =>
    Object.defineProperty(Chain.prototype, name, { value, writable: true, configurable: true });
  for (const name of Object.keys(ENDINGS)) {
    define(name, function (...values) {
      return this.end(name, values);
    });
    define(`${name}Async`, function (...values) {
      return this.endAsync(name, values);
    });
  }
}
