/** Turns the text of any function, method or class into an expression that stands on its own. */
import type { ClassExpression, FunctionExpression, Node, Property } from 'estree';
import { endOf, fixedPath, onlyExpression, parse, startOf } from './syntax';

/** Parameters of every rebuilt function's factory. A class is evaluated before its bindings. */
export const SUPERCLASS = '$concrtSuper';
export const CLASS_KEYS = '$concrtKeys';

export interface Standalone {
  /** Keeps the original's lines, so that stack traces match the user's file. */
  readonly text: string;
  /** How many characters shorter the rewriting made its first line. */
  readonly indent?: number;
  readonly node: Node;
  readonly strict: boolean;
  /** A `function`'s name, which is cut out: V8 hides such a name from the closures inside. */
  readonly ownName?: string;
  /** What a class's computed keys refer to. */
  readonly keyPaths: readonly (readonly string[])[];
  /** Why it cannot be rebuilt, and the cure. */
  readonly obstacle?: string;
}

type Rewritten = Omit<Standalone, 'node' | 'strict'>;

const lineBreaksIn = (text: string): string => text.replace(/[^\n]/g, '');

/** @param start where the original text begins in `wrapped` */
function rewriteFunction(wrapped: string, start: number, node: FunctionExpression): Rewritten {
  const cut = node.id ? endOf(node.id) : startOf(node);
  const head = `${node.async ? 'async ' : ''}function${node.generator ? '*' : ''} `;
  const text = head + wrapped.slice(cut, endOf(node));
  return { text, indent: cut - start - head.length, ownName: node.id?.name, keyPaths: [] };
}

/** Statics are dropped, because their values travel and their initialisers have already run. */
function rewriteClass(wrapped: string, node: ClassExpression): Rewritten {
  const edits: [Node, string][] = node.superClass ? [[node.superClass, SUPERCLASS]] : [];
  const keyPaths: string[][] = [];
  let obstacle: string | undefined;
  for (const member of node.body.body) {
    if (member.type === 'StaticBlock') {
      edits.push([member, ';']);
    } else if (member.type === 'PropertyDefinition' && member.static) {
      edits.push([member, ';']);
      if (member.key.type === 'PrivateIdentifier') {
        obstacle = `has the static field #${member.key.name}, which cannot be read. Make it an ordinary field`;
      }
    } else if (member.computed && member.key.type !== 'Literal') {
      const path = fixedPath(member.key);
      if (path) edits.push([member.key, `${CLASS_KEYS}.key${keyPaths.push(path) - 1}`]);
      else obstacle = 'computes the name of a member. Keep that name in a constant';
    }
  }
  let text = '';
  let copied = startOf(node);
  for (const [replaced, replacement] of edits) {
    text += wrapped.slice(copied, startOf(replaced)) + replacement;
    text += lineBreaksIn(wrapped.slice(startOf(replaced), endOf(replaced)));
    copied = endOf(replaced);
  }
  return { text: text + wrapped.slice(copied, endOf(node)), keyPaths, obstacle };
}

function parseExpression(wrapped: string): { node: Node; strict: boolean } | undefined {
  const program = parse(wrapped, 'module') ?? parse(wrapped, 'script');
  return program && { node: onlyExpression(program), strict: program.sourceType === 'module' };
}

function rewrite(original: string): Rewritten | undefined {
  const wrapped = `(${original})`;
  const node = parseExpression(wrapped)?.node;
  if (node?.type === 'ClassExpression') return rewriteClass(wrapped, node);
  if (node?.type === 'FunctionExpression' && node.id) return rewriteFunction(wrapped, 1, node);
  if (node) return { text: original, keyPaths: [] };
  const literal = `({${original.replace(/^(async\s+)?(\*\s*)?#/, '$1$2')}})`;
  const holder = parseExpression(literal)?.node;
  if (holder?.type !== 'ObjectExpression') return undefined;
  return rewriteFunction(
    literal,
    2,
    (holder.properties[0] as Property).value as FunctionExpression,
  );
}

/** Undefined if the text does not parse, as with native code. */
export function makeStandalone(original: string): Standalone | undefined {
  const rewritten = rewrite(original);
  const parsed = rewritten && parseExpression(`(${rewritten.text})`);
  return parsed && { ...rewritten, ...parsed };
}
