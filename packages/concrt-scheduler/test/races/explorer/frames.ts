/** Makes each function of a bundle count as a frame on the simulated thread's stack. */
import { parse, type Function as FunctionNode, type Node } from 'acorn';

const ENTER = `if ($stack.depth >= $stack.limit) { $stack.shortfall = 1; throw new RangeError(); }
  $stack.depth++; $stack.hasCalled = true; try {`;
const LEAVE = '} finally { $stack.depth--; }';

const isFunction = (node: Node): node is FunctionNode => node.type.includes('Function');

/** As in V8, it is a call that overflows. So no access comes from deeper than the limit. */
export function countingFrames(text: string) {
  let [result, copied] = ['const $stack = machine.stack;', 0];
  function insert(at: number, addition: string) {
    result += text.slice(copied, at) + addition;
    copied = at;
  }
  function visit(node: Node) {
    if (!isFunction(node) || node.async || node.generator) {
      const nodes: Node[] = [];
      for (const key in node) {
        const child = node[key];
        if (child?.type) nodes.push(child);
        else if (child?.filter) nodes.push(...child.filter((each) => each !== null));
      }
      return nodes.sort((one, other) => one.start - other.start).forEach(visit);
    }
    const { body, expression } = node;
    insert(body.start, `{ ${ENTER} ${expression ? 'return ' : ''}`);
    visit(body);
    insert(body.end, `${LEAVE} }`);
  }
  visit(parse(text, { ecmaVersion: 'latest', preserveParens: true }));
  return result + text.slice(copied);
}
