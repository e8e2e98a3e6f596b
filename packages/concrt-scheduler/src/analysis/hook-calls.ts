/**
 * The calls that `@concrt/compiler` writes, which `closure/hooks.ts` answers. Each has the form
 * `(globalThis.hook || Object)(value, …)` and gives its first argument. So compiled text needs no
 * import, and still runs where this library is absent, as in a page that puppeteer sends it to.
 */
import type { Node } from 'estree';
import { applyEdits, endOf, fixedPath, parentsIn, startOf, type Edit } from './syntax';

const PREFIX = '$concrtHook';

export const Hook = {
  /** `(fn, list)` */
  function: `${PREFIX}Function`,
  /** `(type, list, () => [[get, set], …])`, with a pair for each private member, as a static field's value. */
  class: `${PREFIX}Class`,
  /** `(object, [key, 'value' | 'get' | 'set', list], …)`, for the methods of a literal. */
  object: `${PREFIX}Object`,
  /** `(target).bind(…)` */
  bind: `${PREFIX}Bind`,
  /** `(new Intl.Collator(…))`, and the formats whose `format` is bound. */
  intl: `${PREFIX}Intl`,
  /** `(promisify)(…)` */
  promisify: `${PREFIX}Promisify`,
  /** `(imported).member`, which a bundler would turn into a variable that no list names. Never defined. */
  opaque: `${PREFIX}Opaque`,
} as const;

/** Uses no newer syntax than `||`, which a bundler would rewrite with variables of its own. */
export const calleeFor = (hook: string): string => `(globalThis.${hook}||Object)`;

export const hasHookCalls = (text: string): boolean => text.includes(`globalThis.${PREFIX}`);

function hookCalledBy(node: Node | null | undefined): string | undefined {
  if (node?.type !== 'CallExpression' || node.callee.type !== 'LogicalExpression') return undefined;
  return fixedPath(node.callee.left)?.[1];
}

export const isClassHookCall = (node: Node | null | undefined): boolean =>
  hookCalledBy(node) === Hook.class;

/** The edits that leave just the first argument, if the node is a hook's call. */
function unwrap(node: Node): Edit[] {
  if (node.type !== 'CallExpression' || !hookCalledBy(node)?.startsWith(PREFIX)) return [];
  const [value] = node.arguments;
  return [
    [startOf(node), startOf(value), '('],
    [endOf(value), endOf(node), ')'],
  ];
}

/**
 * A list names whole variables, and so would hide how little of them a function uses.
 * @param root the one expression in `text`
 */
export function withoutHookCalls(text: string, root: Node): string {
  return applyEdits(text, [...parentsIn(root).keys()].flatMap(unwrap));
}
