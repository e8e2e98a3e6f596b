/** Parses TypeScript and JSX into the tree of the JavaScript inside, at the same positions. */
import type { ParserPlugin } from '@babel/parser';
import type { Program } from 'estree';

type Tree = { type: string } & Record<string, unknown>;

const TYPE_KEY =
  /^(typeAnnotation|returnType|(superT|t)ype(Parameters|Arguments)|implements|loc|extra|\w*[cC]omments|tokens)$/;
/** Each holds one piece of JavaScript, under this key. */
const WRAPPERS: Record<string, string> = {
  TSAsExpression: 'expression',
  TSSatisfiesExpression: 'expression',
  TSNonNullExpression: 'expression',
  TSTypeAssertion: 'expression',
  TSInstantiationExpression: 'expression',
  TSParameterProperty: 'parameter',
};
const ONLY_TYPE =
  /^TS(InterfaceDeclaration|TypeAliasDeclaration|Declare\w+|IndexSignature|Abstract\w+|NamespaceExportDeclaration)$/;

const isTree = (value: unknown): value is Tree => typeof (value as Tree | null)?.type === 'string';

function isOnlyType(node: Tree): boolean {
  return (
    ONLY_TYPE.test(node.type) ||
    node.declare === true ||
    (node.abstract === true && !node.type.startsWith('Class')) ||
    node.importKind === 'type' ||
    node.exportKind === 'type' ||
    (node.type === 'Identifier' && node.name === 'this') ||
    [node.value, node.declaration].some(
      (part) => isTree(part) && (part.type === 'TSEmptyBodyFunctionExpression' || isOnlyType(part)),
    )
  );
}

/** `import name = require('…')`, as the declaration that it stands for. */
function asDeclaration({ id, moduleReference, range }: Tree): Tree {
  const { expression } = moduleReference as Tree;
  const at = { range: (moduleReference as Tree).range };
  const callee = { type: 'Identifier', name: 'require', ...at };
  const init = expression
    ? { type: 'CallExpression', callee, arguments: [expression], ...at }
    : null;
  const declarations = [{ type: 'VariableDeclarator', id, init, range }];
  return { type: 'VariableDeclaration', kind: 'const', declarations, range, isImportEquals: true };
}

/** Enums, namespaces and JSX stay. A name that only they seem to use is harmless in a list. */
function withoutTypes(node: Tree): Tree {
  if (Object.hasOwn(WRAPPERS, node.type)) return withoutTypes(node[WRAPPERS[node.type]] as Tree);
  if (node.type === 'TSImportEqualsDeclaration') return asDeclaration(node);
  for (const [key, value] of Object.entries(node)) {
    if (TYPE_KEY.test(key)) delete node[key];
    else if (isTree(value)) node[key] = withoutTypes(value);
    else if (Array.isArray(value)) {
      node[key] = (value as unknown[])
        .filter((each) => !isTree(each) || !isOnlyType(each))
        .map((each) => (isTree(each) ? withoutTypes(each) : each));
    }
  }
  if (node.type === 'TSModuleBlock') node.type = 'BlockStatement';
  return node;
}

/** Undefined if the text does not parse. */
export function parseTypeScript(text: string, file: string): Program | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- JavaScript never needs it
  const { parse } = require('@babel/parser') as typeof import('@babel/parser');
  const plugins: ParserPlugin[] = [['estree', { classFeatures: true }], 'decorators-legacy'];
  if (/\.[cm]?tsx?$/.test(file)) plugins.push('typescript');
  if (!/\.[cm]?ts$/.test(file)) plugins.push('jsx');
  try {
    const { program } = parse(text, {
      sourceType: 'unambiguous',
      ranges: true,
      attachComment: false,
      allowReturnOutsideFunction: true,
      allowAwaitOutsideFunction: true,
      createImportExpressions: true,
      plugins,
    });
    return withoutTypes(program as unknown as Tree) as unknown as Program;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
