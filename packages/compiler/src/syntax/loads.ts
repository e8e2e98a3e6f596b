/** The places where a file loads a module that it names by a literal. */
import { startOf } from '@concrt/scheduler/compiler';
import type { ImportDeclaration, Node } from 'estree';
import type { Unit } from './unit';

export interface Load {
  readonly node: Node;
  readonly specifier: string;
  readonly form: 'declaration' | 'import' | 'require';
}

function textOfLiteral(node: Node | null | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0].value.cooked ?? undefined;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** A `require` of the file's own, from `createRequire`, counts too. */
export function loadAt(node: Node): Load | undefined {
  const found = (source: Node | null | undefined, form: Load['form']) => {
    const specifier = textOfLiteral(source);
    return specifier === undefined ? undefined : { node, specifier, form };
  };
  switch (node.type) {
    case 'ImportDeclaration':
    case 'ExportAllDeclaration':
    case 'ExportNamedDeclaration':
      return found(node.source, 'declaration');
    case 'ImportExpression':
      return found(node.source, 'import');
    case 'CallExpression':
      return node.callee.type === 'Identifier' && node.callee.name === 'require'
        ? found(node.arguments[0], 'require')
        : undefined;
    default:
      return undefined;
  }
}

/** TypeScript drops an import whose names serve only as types. */
function isOnlyForTypes(unit: Unit, node: ImportDeclaration): boolean {
  const variables = unit.scopes.getDeclaredVariables(node);
  const mayBeInJsx = (name: string) => unit.file.endsWith('x') && unit.text.includes(`<${name}`);
  return (
    /\.[cm]?tsx?$/.test(unit.file) &&
    /\bfrom\s*['"]/.test(unit.text.slice(...node.range!)) &&
    variables.every(({ name, references }) => references.length === 0 && !mayBeInJsx(name))
  );
}

/** In the order of the text. */
export function loadsIn(unit: Unit): Load[] {
  return [...unit.parents.keys()]
    .flatMap((node) => loadAt(node) ?? [])
    .filter(({ node }) => node.type !== 'ImportDeclaration' || !isOnlyForTypes(unit, node))
    .sort((one, other) => startOf(one.node) - startOf(other.node));
}
