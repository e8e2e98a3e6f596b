/** Compiles one of the user's files for a bundle. */
import { startOf } from '@concrt/scheduler/compiler';
import type { Node } from 'estree';
import type MagicString from 'magic-string';
import { loadsIn } from '../syntax/loads';
import type { Unit, Variable } from '../syntax/unit';
import { compile } from '../transform/compile';
import { Insertions } from '../transform/insertions';
import { isPlainLoad, nameOfLoad, type Target } from './program';
import { LIBRARY_ID } from './virtual-ids';

const quoted = JSON.stringify;

/** The library's function for each form of load, and its name in the user's file. */
const CALLS = {
  declaration: ['noteBundled', '$concrtNote'],
  import: ['importBundled', '$concrtImport'],
  require: ['requireByKey', '$concrtRequire'],
  namespace: ['asNamespace', '$concrtNamespace'],
} as const;

export interface Rewriting {
  /** What the lists call the file. */
  readonly name: string;
  readonly targets?: ReadonlyMap<string, Target>;
  /** For an entry: the module that must run before any other. */
  readonly first?: string;
}

function isCommonJs({ file, text, isModule }: Unit): boolean {
  if (isModule || /\.m[jt]s$/.test(file)) return false;
  return /\.c[jt]s$/.test(file) || /\brequire\(|\bexports\b/.test(text);
}

function namespacesIn({ scopes, program }: Unit): string[] {
  const isNamespace = ({ defs, references }: Variable) =>
    (defs[0]?.node as Node | undefined)?.type === 'ImportNamespaceSpecifier' &&
    references.length > 0;
  return scopes
    .acquire(program, true)!
    .variables.filter(isNamespace)
    .map(({ name }) => name);
}

/**
 * A work function that loads a module would hold the bundler's own code for that, which cannot move.
 * So it asks the table, and each file tells the table which packages have been loaded.
 */
export function rewrite(unit: Unit, { name, targets, first }: Rewriting): MagicString | undefined {
  const insertions = new Insertions(unit, false);
  const renamed = new Map<Node, string>();
  const noted = new Set<string>();
  const used = new Set<(typeof CALLS)[keyof typeof CALLS]>();
  for (const load of loadsIn(unit).filter((each) => isPlainLoad(unit, each))) {
    const { node, form, specifier } = load;
    // webpack's loaders may have made a `require` of what was written as an `import`.
    const { key } =
      targets?.get(nameOfLoad(load)) ??
      (form === 'require'
        ? targets?.get(nameOfLoad({ form: 'declaration', specifier }))
        : undefined) ??
      {};
    if (key === undefined) continue;
    used.add(CALLS[form]);
    if (form === 'declaration') noted.add(quoted(key));
    else {
      renamed.set(node, CALLS[form][1]);
      insertions.replace(node, `${CALLS[form][1]}(${quoted(key)})`);
    }
  }
  const namespaces = targets ? namespacesIn(unit) : [];
  if (namespaces.length > 0) used.add(CALLS.namespace);
  const [asImport, asRequire] = [' as ', ':'].map((word) =>
    [...used].map((call) => call.join(word)).join(),
  );
  const head = isCommonJs(unit)
    ? [
        first && `require(${quoted(first)});`,
        asRequire && `const {${asRequire}}=require(${quoted(LIBRARY_ID)});`,
      ]
    : [
        first && `import ${quoted(first)};`,
        asImport && `import {${asImport}} from ${quoted(LIBRARY_ID)};`,
      ];
  if (noted.size > 0) head.push(`${CALLS.declaration[1]}(${[...noted].join()});`);
  for (const each of namespaces) head.push(`${CALLS.namespace[1]}(${each});`);
  const statement = unit.program.body.find((each) => !('directive' in each));
  if (statement && head.some(Boolean)) insertions.add(startOf(statement), `;${head.join('')}`);
  return compile(unit, { file: name, renamed }, insertions);
}
