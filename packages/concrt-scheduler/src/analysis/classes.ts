/** Rewrites a class's text so that it can be made again, and its instances with it. */
import type {
  ClassExpression,
  MethodDefinition,
  Node,
  PropertyDefinition,
  StaticBlock,
} from 'estree';
import { isClassHookCall } from './hook-calls';
import { applyEdits, endOf, fixedPath, startOf, type Edit } from './syntax';

/** Parameters of every rebuilt function's factory. A class is evaluated before its bindings. */
export const SUPERCLASS = '$concrtSuper';
export const CLASS_KEYS = '$concrtKeys';
/** While an object inherits this, a rebuilt class adds its private members to it and runs no code. */
export const BLANK = '$concrtBlank';

export interface Member {
  /** Undefined if it is computed. */
  readonly key: string | undefined;
  readonly isStatic: boolean;
  readonly text: string;
}

/** A computed key: the member that has it, and the variable and keys that gave it, if it is so plain. */
export interface ComputedKey extends Member {
  readonly path?: readonly string[];
}

export interface ClassFacts {
  readonly methods: readonly Member[];
  readonly computedKeys: readonly ComputedKey[];
  /** Whether each instance has a private field or method. */
  readonly hasPrivates: boolean;
  readonly privateFields: readonly string[];
  readonly staticPrivateFields: readonly string[];
}

type Element = MethodDefinition | PropertyDefinition;

const privateName = ({ key }: Element): string[] =>
  key.type === 'PrivateIdentifier' ? [key.name] : [];

function keyOf({ key, computed }: Element): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  return key.type === 'Identifier' && !computed ? key.name : undefined;
}

/** Only code inside a class can reach its private members, so a rebuilt one hands out accessors. */
function accessorsFor(elements: readonly Element[]): string {
  const names = new Set(elements.flatMap(privateName));
  const pairs = [...names].map((name) => `"${name}":[(o)=>o.#${name},(o,v)=>{o.#${name}=v}]`);
  return names.size === 0 ? '' : `;static{${CLASS_KEYS}.privates={${pairs.join()}}}`;
}

function blankEdits(node: ClassExpression, elements: readonly Element[]): Edit[] {
  return elements.flatMap((element): Edit[] => {
    if (element.static || !element.value) return [];
    const [start, end] = [startOf(element.value), endOf(element.value)];
    if (element.type === 'PropertyDefinition') {
      // Making a function runs no code, and it must stay the whole value to get the field's name.
      return /Function/.test(element.value.type)
        ? []
        : [
            [start, start, `this.${BLANK}?0:(`],
            [end, end, ')'],
          ];
    }
    const inside = startOf(element.value.body) + 1;
    const guard = `if(new.target.prototype.${BLANK})return${node.superClass ? ' super()' : ''};`;
    return element.kind === 'constructor' ? [[inside, inside, guard]] : [];
  });
}

/** A static block, or the field in which the compiler gives the class its list. */
const isOnlyRun = (element: Element | StaticBlock): boolean =>
  element.type === 'StaticBlock' || isClassHookCall(element.value);

/** Statics are dropped, because their values travel and their initialisers have already run. */
export function rewriteClass(
  wrapped: string,
  node: ClassExpression,
): { text: string; facts: ClassFacts } {
  const replace = (replaced: Node, text: string): Edit => [
    startOf(replaced),
    endOf(replaced),
    text,
  ];
  const edits = node.superClass ? [replace(node.superClass, SUPERCLASS)] : [];
  const elements = node.body.body.filter((element): element is Element => !isOnlyRun(element));
  const memberOf = (element: Element): Member => ({
    key: keyOf(element),
    isStatic: element.static,
    text: wrapped.slice(startOf(element), endOf(element)),
  });
  const computedKeys: ComputedKey[] = [];
  for (const element of node.body.body) {
    if (element.type === 'StaticBlock' || isOnlyRun(element)) {
      edits.push(replace(element, ';'));
    } else if (element.type === 'PropertyDefinition' && element.static) {
      edits.push(replace(element, `${privateName(element).map((name) => `static #${name}`)};`));
    } else if (element.computed && element.key.type !== 'Literal') {
      const number = computedKeys.push({ ...memberOf(element), path: fixedPath(element.key) }) - 1;
      edits.push(replace(element.key, `${CLASS_KEYS}.key${number}`));
    }
  }
  const hasPrivates = elements.some(
    (element) => !element.static && privateName(element).length > 0,
  );
  if (hasPrivates && !wrapped.includes(BLANK)) edits.push(...blankEdits(node, elements));
  edits.push([endOf(node) - 1, endOf(node) - 1, accessorsFor(elements)]);
  const fields = elements.filter(({ type }) => type === 'PropertyDefinition');
  const isMethod = (element: Element) =>
    element.type === 'MethodDefinition' &&
    element.kind !== 'constructor' &&
    privateName(element).length === 0;
  const facts = {
    methods: elements.filter(isMethod).map(memberOf),
    computedKeys,
    hasPrivates,
    privateFields: fields.filter((field) => !field.static).flatMap(privateName),
    staticPrivateFields: fields.filter((field) => field.static).flatMap(privateName),
  };
  return { text: applyEdits(wrapped, edits).slice(1, -1), facts };
}
