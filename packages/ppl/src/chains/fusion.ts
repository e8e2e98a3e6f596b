/**
 * Writes a synchronous chain as one loop, as a user would have. Each chain of other texts gets code of
 * its own, so that V8 sees one callee at each call and inlines it.
 */
import { Template, requireSynchronous, traits } from '@concrt/scheduler/internal';
import { flattened, type Recipe, type Span, type Stage } from './recipe';
import { sinkOf } from './sinks';

/** Each folds the items between two positions into a total. */
export interface Loops {
  /** @param offset the source's index of the list's first item */
  list(
    total: unknown,
    items: ArrayLike<unknown>,
    from: number,
    to: number,
    offset: number,
  ): unknown;
  span(total: unknown, span: Span, from: number, to: number): unknown;
}

const SMALL = 2 ** 30 - 1;

/** It looks for `then` in place, where V8 knows the value's class. */
const checking = (name: string): string =>
  `if (typeof ${name} === 'object' && ${name}?.then) check(${name});`;

/** The statements that take an item through the stages from `at` on, and into the sink. */
function stagesText(
  kinds: readonly Stage['kind'][],
  at: number,
  item: string,
  ending: string,
): string {
  if (at === kinds.length) return `total = step(total, ${item}); ${ending}`;
  const [kind, result] = [kinds[at], `result${at}`];
  const rest = (next: string) => stagesText(kinds, at + 1, next, ending);
  const values = kind === 'visit' ? `${item}, offset + at` : item;
  const call = `const ${result} = body${at}(${values}); ${checking(result)}`;
  if (kind === 'keep') return `${call} if (${result}) { ${rest(item)} }`;
  if (kind === 'drop') return `${call} if (!${result}) { ${rest(item)} }`;
  if (kind === 'pair') return `${call} ${rest(`[${result}, ${item}]`)}`;
  if (kind !== 'flatten') return `${call} ${rest(result)}`;
  return `${call} for (const each${at} of flattened(${result})) { ${rest(`each${at}`)} }`;
}

function loopsText(kinds: readonly Stage['kind'][], ending: string): string {
  const plainLoop = (item: string) => `
    for (let at = from; at < to; at++) { const item = ${item}; ${stagesText(kinds, 0, 'item', ending)} }
    return total;`;
  // Known to be a number, a total is not boxed at each step.
  const loop = (item: string) =>
    `if (typeof total === 'number') { total = +total; ${plainLoop(item)} } ${plainLoop(item)}`;
  // V8 may hold a whole number as a double, and would then compile the functions for doubles.
  return `(check, flattened, step, ${kinds.map((_, at) => `body${at}`).join()}) => ({
    list(total, items, from, to, offset) { from |= 0; to |= 0; ${loop('items[at]')} },
    span(total, { first, step: stride }, from, to) {
      if (first >= 0 && first + to * stride <= ${SMALL}) {
        from |= 0; to |= 0; first |= 0; stride |= 0;
        ${loop(`(first + at * stride) & ${SMALL}`)}
      }
      ${loop('first + at * stride')}
    },
  })`;
}

export function fuse(recipe: Recipe): Loops {
  const { stages, reduction } = recipe;
  const { step, isSearch } = sinkOf(recipe);
  const bodies = stages.map(({ body }) => body);
  const ending = isSearch
    ? 'if (total !== undefined) return total;'
    : reduction
      ? checking('total')
      : '';
  const text = loopsText(
    stages.map(({ kind }) => kind),
    ending,
  );
  const make = Template.compile(text, [step, ...bodies]) as (...values: unknown[]) => Loops;
  return make(requireSynchronous, flattened, step, ...bodies);
}

/** The first of a chain's functions that could take long. */
export function heavyFunctionOf({ stages, reduction }: Recipe): object | undefined {
  const isHeavy = (fn: object) => !traits.isLight(fn);
  const stage = stages.find(({ kind, body }) => kind === 'flatten' || isHeavy(body));
  return stage?.body ?? (reduction && isHeavy(reduction.fold) ? reduction.fold : undefined);
}
