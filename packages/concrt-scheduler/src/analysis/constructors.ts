/** Whether making an instance of a class does nothing but fill that instance in. */
import type { ClassExpression, Node } from 'estree';
import { parentsIn } from './syntax';

const HARMLESS_GLOBAL =
  /^(Math|Number|String|Boolean|BigInt|Symbol|Object|Array|Map|Set|WeakMap|Date|RegExp|JSON|Buffer|\w*Error|\w+Array|parseInt|parseFloat|isNaN|isFinite|structuredClone)$/;

function rootOf(node: Node): Node {
  while (node.type === 'MemberExpression') node = node.object;
  return node;
}

/** What a node writes to, or calls. */
function operandOf(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  if (node.type === 'UpdateExpression') return node.argument;
  return node.type === 'CallExpression' || node.type === 'NewExpression' ? node.callee : undefined;
}

/** @param outside the names that the class uses but does not declare */
export function constructsQuietly(root: ClassExpression, outside: ReadonlySet<string>): boolean {
  const elements = root.body.body.filter((element) => element.type !== 'StaticBlock');
  const reached = new Set<Node>(
    elements.filter((element) =>
      element.type === 'MethodDefinition'
        ? element.kind === 'constructor'
        : !/Function/.test(element.value?.type ?? ''),
    ),
  );
  for (const element of reached) {
    for (const node of parentsIn(element).keys()) {
      if (node.type === 'MemberExpression' && node.object.type === 'ThisExpression') {
        const name = Reflect.get(node.property, 'name') as unknown;
        for (const each of elements) if (Reflect.get(each.key, 'name') === name) reached.add(each);
      }
      const operand = operandOf(node);
      const variable = operand && rootOf(operand);
      if (variable?.type !== 'Identifier') continue;
      const isOutside = outside.has(variable.name) || variable.name === root.id?.name;
      if (isOutside && !(HARMLESS_GLOBAL.test(variable.name) && 'callee' in node)) return false;
    }
  }
  return true;
}
