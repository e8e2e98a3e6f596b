/** What a function's list must read. */
import { IMPORT, IMPORT_META, parentsIn, thisOwner } from '@concrt/scheduler/compiler';
import type { Class, Node } from 'estree';
import { isClass, type Unit } from '../syntax/unit';

/** The runtime refuses the first two, and needs no reader for the rest. */
const UNREAD = /^(arguments|eval|await|yield|undefined|NaN|Infinity)$/;

/** The runtime makes variables of these, which the closures of a copy must pass on. */
function madeOfSyntax(unit: Unit, owner: Node, node: Node): string[] {
  if (node.type === 'ImportExpression') return [IMPORT];
  if (node.type === 'MetaProperty' && node.meta.name === 'import') return [IMPORT_META];
  const isOuterThis =
    node.type === 'ThisExpression' &&
    owner.type === 'ArrowFunctionExpression' &&
    thisOwner(node, unit.parents) === thisOwner(owner, unit.parents);
  return isOuterThis ? ['this'] : [];
}

/**
 * Globals are read too: a copy may have been given another value for one.
 * @param renamed the name that stands, once compiled, for each of some calls of `require` and `import`
 */
export function namesFor(unit: Unit, node: Node, renamed?: ReadonlyMap<Node, string>): string[] {
  const references = unit.outerReferencesOf(node);
  const names = references.map(({ identifier }) => identifier.name);
  // For the methods, which may move without their class.
  if (isClass(node) && (node as Class).id) names.push((node as Class).id!.name);
  if (/\b(this|import|require)\b/.test(unit.text.slice(...node.range!))) {
    for (const inner of parentsIn(node).keys())
      names.push(
        ...(renamed?.has(inner) ? [renamed.get(inner)!] : madeOfSyntax(unit, node, inner)),
      );
  }
  // A bundler cannot follow a `require` that is not called, and warns of it.
  const isBundlers = (name: string) =>
    renamed !== undefined &&
    name === 'require' &&
    !references.some(({ resolved }) => resolved?.name === name);
  return [...new Set(names)].filter((name) => !UNREAD.test(name) && !isBundlers(name));
}
