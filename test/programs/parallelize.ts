import { type AnyNode, type Comment, parse } from 'acorn';
import { withImport } from './imports';

/** On the line above a loop, because prettier moves a comment that follows a `{`. */
const MARK = /^ parallel( async| tasks)?$/;

const METHODS = new Map([
  ['map', 'parallelTransform'],
  ['forEach', 'parallelForEach'],
  // The built-in sort is stable.
  ['sort', 'parallelBufferedSort'],
]);

interface Loop {
  node: AnyNode;
  algorithm: string;
  /** The algorithm's arguments, as far as `rest`, from where the loop's own text is kept. */
  opening: string;
  rest: number;
}

function* descendants(node: AnyNode): Generator<AnyNode> {
  yield node;
  for (const child of Object.values(node).flat()) {
    if (typeof child?.type === 'string') yield* descendants(child);
  }
}

function asLoop(node: AnyNode, source: string): Loop | undefined {
  const text = ({ start, end }: AnyNode) => source.slice(start, end);

  if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
    const algorithm = METHODS.get(text(node.callee.property));
    const rest = source.indexOf('(', node.callee.end) + 1;
    if (algorithm) return { node, algorithm, opening: `${text(node.callee.object)}, `, rest };
  }
  if (node.type === 'ForOfStatement' && node.left.type === 'VariableDeclaration') {
    const opening = `${text(node.right)}, (${text(node.left.declarations[0])}) => `;
    return { node, algorithm: 'parallelForEach', opening, rest: node.body.start };
  }
  if (node.type === 'ForStatement') {
    const rest = node.body.start;
    const head = /^for \(let (\w+) = (.+); \1 < (.+); \1\+\+\) $/.exec(
      source.slice(node.start, rest),
    );
    if (!head) return undefined;
    const [, index, first, last] = head;
    return { node, algorithm: 'parallelFor', opening: `${first}, ${last}, (${index}) => `, rest };
  }
  return undefined;
}

/** Gives a program with its marked loop made parallel. Every line keeps its number. */
export function parallelize(file: string, source: string) {
  const comments: Comment[] = [];
  const program = parse(source, {
    ecmaVersion: 'latest',
    sourceType: file.endsWith('.mjs') ? 'module' : 'script',
    locations: true,
    onComment: comments,
  });
  const marks = comments.filter(({ value }) => MARK.test(value));
  if (marks.length !== 1) throw new Error(`${file} must have one "// parallel" comment.`);

  const loop = [...descendants(program)]
    .filter(({ loc }) => loc!.start.line === marks[0].loc!.end.line + 1)
    .map((node) => asLoop(node, source))
    .find(Boolean);
  if (!loop) throw new Error(`${file} has no loop on the line after its "// parallel" comment.`);

  const { node, opening, rest } = loop;
  if (marks[0].value.endsWith('tasks')) {
    // The algorithms take no async body, so each item of an async `map` gets a task.
    const callback = `(item) => createTask(() => (${source.slice(rest, node.end - 1)})(item))`;
    return withImport(
      file,
      source.slice(0, rest) + callback + source.slice(node.end - 1),
      'createTask',
    );
  }
  const isAsync = marks[0].value.endsWith('async');
  const name = isAsync ? `${loop.algorithm}Async` : loop.algorithm;
  const call = `${isAsync ? 'await ' : ''}${name}(${opening}${source.slice(rest, node.end)}`;
  const replacement = node.type !== 'CallExpression' ? `${call});` : isAsync ? `(${call})` : call;
  const parallel = source.slice(0, node.start) + replacement + source.slice(node.end);
  if (parallel.split('\n').length !== source.split('\n').length) {
    throw new Error(`${file} must have the head of its marked loop on one line.`);
  }
  return withImport(file, parallel, name);
}
