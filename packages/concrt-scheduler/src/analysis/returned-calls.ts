/** What a function's text shows of whether it returns a promise. */
import type { Node } from 'estree';
import { Cache } from '../base/cache';
import type { Analysis } from './analysis';
import { fixedKey, fixedPath, onlyExpression, parentsIn, parse, type Parents } from './syntax';

/** A promise, the path of the function that is called for the value, or neither. */
export type Returned = 'promise' | readonly string[] | undefined;

function kindsOf(value: Node): Returned[] {
  switch (value.type) {
    case 'ConditionalExpression':
      return [value.consequent, value.alternate].flatMap(kindsOf);
    case 'LogicalExpression':
      return [value.left, value.right].flatMap(kindsOf);
    case 'SequenceExpression':
      return kindsOf(value.expressions.at(-1)!);
    case 'ChainExpression':
      return kindsOf(value.expression);
    case 'ImportExpression':
      return ['promise'];
    case 'NewExpression':
    case 'CallExpression': {
      // Compilers call an import as `(0, module.name)()`.
      const { callee: called } = value;
      const callee = called.type === 'SequenceExpression' ? called.expressions.at(-1)! : called;
      const path = fixedPath(callee);
      const method = callee.type === 'MemberExpression' ? fixedKey(callee) : undefined;
      if (path?.[0] === 'Promise' || /^(then|finally)$/.test(method ?? '')) return ['promise'];
      if (method === 'catch' && !path) return kindsOf((callee as { object: Node }).object);
      return [value.type === 'CallExpression' ? path : undefined];
    }
    default:
      return [undefined];
  }
}

function functionAround(node: Node, parents: Parents): Node | undefined {
  let around = parents.get(node);
  while (around && !around.type.includes('Function')) around = parents.get(around);
  return around;
}

function trace(text: string): Returned[] {
  const program = parse(`(${text})`, 'script');
  const fn = program && onlyExpression(program);
  if (!fn || !('params' in fn)) return [];
  if (fn.body.type !== 'BlockStatement') return kindsOf(fn.body);
  const parents = parentsIn(fn);
  return [...parents.keys()].flatMap((node) =>
    node.type === 'ReturnStatement' && node.argument && functionAround(node, parents) === fn
      ? kindsOf(node.argument)
      : [],
  );
}

const known = new Cache<string, readonly Returned[]>();

export const returnsOf = ({ text }: Analysis): readonly Returned[] => known.obtain(text, trace);
