/**
 * Some syntax means something only where it was written: `import()`, `import.meta`, and a private
 * member outside its class's text. Each becomes a variable, whose value then travels like any other.
 */
import type { MemberExpression, Node } from 'estree';
import { applyEdits, endOf, fixedKey, parentsIn, startOf, type Edit, type Parents } from './syntax';

/** These two are as long as what they replace, so columns stay true. */
export const IMPORT = '$load$';
export const IMPORT_META = '$importMeta';
export const PRIVATE_MEMBER = '$concrtMember';

export function isDeclaredPrivate(name: string, node: Node, parents: Parents): boolean {
  for (let around = parents.get(node); around; around = parents.get(around)) {
    const members = around.type === 'ClassBody' ? around.body : [];
    if (
      members.some(
        (member) =>
          'key' in member && member.key.type === 'PrivateIdentifier' && member.key.name === name,
      )
    )
      return true;
  }
  return false;
}

function privateEdits(text: string, node: MemberExpression, parents: Parents): Edit[] {
  const { property, optional } = node;
  const parent = parents.get(node)!;
  if (property.type !== 'PrivateIdentifier' || isDeclaredPrivate(property.name, node, parents))
    return [];
  if (optional || (parent.type === 'NewExpression' && parent.callee === node)) return [];
  const isCalled = parent.type === 'CallExpression' && parent.callee === node;
  return [
    [startOf(node), startOf(node), `${PRIVATE_MEMBER}(`],
    [
      text.lastIndexOf('.', startOf(property)),
      endOf(node),
      `,"${property.name}",${isCalled}).value`,
    ],
  ];
}

/** @param root the one expression in `text` */
export function detachFromSurroundings(text: string, root: Node): string {
  if (!/\bimport\b|#/.test(text)) return text;
  const parents = parentsIn(root);
  const edits = [...parents].flatMap(([node, parent]): Edit[] => {
    if (node.type === 'ImportExpression')
      return [[startOf(node), startOf(node) + IMPORT.length, IMPORT]];
    if (node.type === 'MemberExpression') return privateEdits(text, node, parents);
    const isData =
      parent.type === 'MemberExpression' && /^(url|filename|dirname)$/.test(fixedKey(parent) ?? '');
    return node.type === 'MetaProperty' && node.meta.name === 'import' && isData
      ? [[startOf(node), endOf(node), IMPORT_META]]
      : [];
  });
  return applyEdits(text, edits);
}
