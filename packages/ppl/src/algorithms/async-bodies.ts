/** The loops whose bodies or sources are async, or that read a generator. Each is a chain of one stage. */
import { Template, admit } from '@concrt/scheduler/internal';
import type { Recipe, StageBody } from '../chains/recipe';
import { runChainAsync } from '../chains/running';
import type { Source } from '../chains/sources';
import type { AsyncBodyOptions } from './options';

const OF_PAIR = new Template(function (body: (...values: unknown[]) => unknown) {
  return (pair: unknown[], index: number) => body(pair[0], pair[1], index);
});

export const ofPairs = (body: object): object => OF_PAIR.wrap(body, body as never);

/** A chain that calls a body for each item, with its index unless the source is a range. */
export function visiting(body: object, source: Source, sink: 'discard' | 'collect'): Recipe {
  const kind = source.kind === 'range' ? 'map' : 'visit';
  return { stages: [{ kind, body: body as StageBody }], sink, throwsInOrder: false };
}

export function visitAsync(
  body: object,
  source: Source,
  sink: 'discard' | 'collect',
  options: AsyncBodyOptions,
  isAsync: boolean,
): Promise<unknown> {
  admit(body, 'body', 'async loop');
  return runChainAsync(visiting(body, source, sink), source, options, isAsync);
}
