/** Turns the text of any function, method or class into an expression that stands on its own. */
import type { FunctionExpression, Node, Property } from 'estree';
import { rewriteClass, type ClassFacts } from './classes';
import { hasHookCalls, withoutHookCalls } from './hook-calls';
import { detachFromSurroundings } from './surroundings';
import { endOf, onlyExpression, parse, startOf } from './syntax';

export interface Standalone {
  /** Keeps the original's lines, so that stack traces match the user's file. */
  readonly text: string;
  /** The same with the compiler's lists, if it has any inside it. */
  readonly compiledText?: string;
  /** How many characters shorter the rewriting made its first line. */
  readonly indent?: number;
  readonly node: Node;
  /** It can be strict code. Where it was written says whether it is. */
  readonly strict: boolean;
  /** A `function`'s name, which is cut out: V8 hides such a name from the closures inside. */
  readonly ownName?: string;
  readonly classFacts?: ClassFacts;
}

type Rewritten = Omit<Standalone, 'node' | 'strict'>;

/** @param start where the original text begins in `wrapped` */
function rewriteFunction(wrapped: string, start: number, node: FunctionExpression): Rewritten {
  const cut = node.id ? endOf(node.id) : startOf(node);
  const head = `${node.async ? 'async ' : ''}function${node.generator ? '*' : ''} `;
  const text = head + wrapped.slice(cut, endOf(node));
  return { text, indent: cut - start - head.length, ownName: node.id?.name };
}

function parseExpression(wrapped: string): { node: Node; strict: boolean } | undefined {
  const program = parse(wrapped, 'module') ?? parse(wrapped, 'script');
  return program && { node: onlyExpression(program), strict: program.sourceType === 'module' };
}

function rewrite(original: string): Rewritten | undefined {
  const wrapped = `(${original})`;
  const node = parseExpression(wrapped)?.node;
  if (node?.type === 'ClassExpression') {
    const { text, facts } = rewriteClass(wrapped, node);
    return { text, classFacts: facts };
  }
  if (node?.type === 'FunctionExpression' && node.id) return rewriteFunction(wrapped, 1, node);
  if (node) return { text: original };
  const literal = `({${original.replace(/^(async\s+)?(\*\s*)?#/, '$1$2')}})`;
  const holder = parseExpression(literal)?.node;
  if (holder?.type !== 'ObjectExpression') return undefined;
  return rewriteFunction(
    literal,
    2,
    (holder.properties[0] as Property).value as FunctionExpression,
  );
}

function apartFromLists(standalone: Standalone): Standalone {
  const { text: compiledText, node } = standalone;
  if (!hasHookCalls(compiledText)) return standalone;
  const bare = withoutHookCalls(`(${compiledText})`, node);
  return { ...standalone, ...parseExpression(bare), text: bare.slice(1, -1), compiledText };
}

/** Undefined if the text does not parse, as with native code. */
export function makeStandalone(original: string): Standalone | undefined {
  const rewritten = rewrite(original);
  const parsed = rewritten && parseExpression(`(${rewritten.text})`);
  if (!parsed) return undefined;
  const text = detachFromSurroundings(`(${rewritten.text})`, parsed.node).slice(1, -1);
  return apartFromLists({
    ...rewritten,
    ...(text === rewritten.text ? parsed : parseExpression(`(${text})`)!),
    text,
  });
}
