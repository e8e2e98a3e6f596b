/** Recognises this library's exports, however they were imported. */
import { readFileSync } from 'node:fs';
import { fixedKey, importsOf, ownFileAt } from '@concrt/scheduler/compiler';
import type { Identifier, Node, Pattern } from 'estree';
import { loadAt } from '../syntax/loads';
import { onlyDefinitionOf, type Unit, type Variable } from '../syntax/unit';

const LAYER = /^@?concrt\/(scheduler|ppl|agents-lite)$/;
/** What compilers put around a `require` that was an `import`. */
const INTEROP = /^_+(toESM|import(Star|Default)|interopRequire(Wildcard|Default))$/;
const PASSING_ON = /\bexport\s*[*{]|\bmodule\.exports\s*=\s*(\{\s*\.\.\.)?require\b|__(reE|e)xport/;

/** The name of the layer that a specifier means, if it does. */
export const layerOf = (specifier: string): string | undefined => LAYER.exec(specifier)?.[1];

/** By a file's imports, which are forgotten when it may have changed. */
const passers = new WeakMap<object, boolean>();
const texts = new WeakMap<object, string>();

function textOfFile(file: string): string {
  const imports = importsOf(file);
  if (!texts.has(imports)) texts.set(imports, readFileSync(file, 'utf8'));
  return texts.get(imports)!;
}

/** Whether a specifier names a layer, or a file of the user's that may pass its exports on. */
export function leadsToLibrary(specifier: string, importer: string): boolean {
  if (layerOf(specifier)) return true;
  const file = ownFileAt(specifier, importer);
  if (file === undefined) return false;
  const imports = importsOf(file);
  if (!passers.has(imports)) {
    // Meanwhile it does not, which ends a circle.
    passers.set(imports, false);
    const leads = imports.some((each) => leadsToLibrary(each.specifier, file));
    passers.set(imports, leads && PASSING_ON.test(textOfFile(file)));
  }
  return passers.get(imports)!;
}

/** A module, and the keys that lead from it to a value. */
type Source = readonly [specifier: string, ...keys: string[]];

const nameOf = (node: Node): string =>
  node.type === 'Literal' ? String(node.value) : (node as Identifier).name;

const along = (source: Source | undefined, key: string | undefined): Source | undefined =>
  source && key !== undefined ? [...source, key] : undefined;

/** Where the name that a pattern declares comes from, given where the whole does. */
function sourceInPattern(pattern: Pattern, name: Node, whole?: Source): Source | undefined {
  if (pattern === name) return whole;
  if (pattern.type !== 'ObjectPattern') return undefined;
  return pattern.properties
    .filter((each) => each.type === 'Property' && !each.computed)
    .map((each) => {
      const { key, value } = each as { key: Node; value: Pattern };
      return sourceInPattern(value, name, along(whole, nameOf(key)));
    })
    .find((source) => source !== undefined);
}

function sourceOfVariable(unit: Unit, variable: Variable, seen: Set<Variable>): Source | undefined {
  const definition = onlyDefinitionOf(variable);
  if (definition === undefined || seen.has(variable)) return undefined;
  seen.add(variable);
  const { node, name } = definition;
  if (node.type === 'VariableDeclarator')
    return node.init ? sourceInPattern(node.id, name, sourceOf(unit, node.init, seen)) : undefined;
  const load = node.type.startsWith('Import') ? loadAt(unit.parents.get(node)!) : undefined;
  if (load === undefined) return undefined;
  return node.type === 'ImportSpecifier'
    ? [load.specifier, nameOf(node.imported)]
    : [load.specifier];
}

/** Where an expression's value is certainly imported from. */
export function sourceOf(unit: Unit, node: Node, seen = new Set<Variable>()): Source | undefined {
  const [load, variable] = [loadAt(node), unit.variableOf(node)];
  if (load) return [load.specifier];
  if (variable) return sourceOfVariable(unit, variable, seen);
  switch (node.type) {
    case 'MemberExpression':
      return along(sourceOf(unit, node.object, seen), fixedKey(node));
    case 'AwaitExpression':
      return sourceOf(unit, node.argument, seen);
    case 'SequenceExpression':
      return sourceOf(unit, node.expressions.at(-1)!, seen);
    case 'CallExpression':
      return INTEROP.test(nameOf(node.callee) ?? '') && node.arguments.length > 0
        ? sourceOf(unit, node.arguments[0], seen)
        : undefined;
    default:
      return undefined;
  }
}

/** Follows a name through `export … from` declarations, and only those, to the library's own. */
function exportNamed(
  name: string,
  specifier: string,
  importer: string,
  depth = 0,
): string | undefined {
  if (layerOf(specifier)) return name;
  const file = depth < 8 ? ownFileAt(specifier, importer) : undefined;
  if (file === undefined) return undefined;
  const text = textOfFile(file);
  const passed = importsOf(file).filter(({ offset }) => text.startsWith('export', offset));
  const named = passed.find(({ names }) => names.has(name));
  if (named) return exportNamed(named.names.get(name)!, named.specifier, file, depth + 1);
  if (new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}(?![\\w$])`).test(text))
    return undefined;
  return passed
    .filter(({ names }) => names.size === 0)
    .map((each) => exportNamed(name, each.specifier, file, depth + 1))
    .find((found) => found !== undefined);
}

/** The library's export that an expression certainly is. */
export function libraryExportAt(unit: Unit, node: Node): string | undefined {
  const [specifier, ...keys] = sourceOf(unit, node) ?? [];
  const [name, ...more] = keys.filter((key) => key !== 'default');
  const isExport = specifier !== undefined && name !== undefined && more.length === 0;
  return isExport ? exportNamed(name, specifier, unit.file) : undefined;
}
