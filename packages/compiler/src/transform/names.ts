/** What a function's list must read. */
import { IMPORT, IMPORT_META, fixedKey, parentsIn, thisOwner } from '@concrt/scheduler/compiler';
import { isBuiltin } from 'node:module';
import type { Class, Node } from 'estree';
import { loadAt } from '../syntax/loads';
import { isClass, type Reference, type Unit } from '../syntax/unit';

/** The runtime refuses the first two, and needs no reader for the rest. */
const UNREAD = /^(arguments|eval|await|yield|undefined|NaN|Infinity)$/;

/** A bundler turns `namespace.member` into a variable, which the namespace's reader does not name. */
function memberOfNamespace(unit: Unit, { identifier, resolved }: Reference): string[] {
  const [definition, parent] = [
    resolved?.defs[0]?.node as Node,
    unit.parents.get(identifier as Node),
  ];
  if (definition?.type !== 'ImportNamespaceSpecifier' || parent?.type !== 'MemberExpression')
    return [];
  const key = fixedKey(parent) ?? '';
  // Each thread must read its own `workerThreads.threadId`.
  const isNodes = isBuiltin(loadAt(unit.parents.get(definition)!)!.specifier);
  return /^[a-z_$][\w$]*$/i.test(key) && !isNodes ? [`${identifier.name}.${key}`] : [];
}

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
  if (renamed) names.push(...references.flatMap((each) => memberOfNamespace(unit, each)));
  // A bundler cannot follow a `require` that is not called, and warns of it.
  const isBundlers = (name: string) =>
    renamed !== undefined &&
    name === 'require' &&
    !references.some(({ resolved }) => resolved?.name === name);
  return [...new Set(names)].filter((name) => !UNREAD.test(name) && !isBundlers(name));
}
