/**
 * Writes the calls that give functions their lists, in the forms of the scheduler's
 * `analysis/hook-calls.ts`. A function's own text is unchanged but for the functions inside it.
 */
import { Hook, calleeFor, endOf, fixedKey, fixedPath, startOf } from '@concrt/scheduler/compiler';
import type {
  Class,
  FunctionDeclaration,
  Identifier,
  Node,
  ObjectExpression,
  Property,
} from 'estree';
import { isClass, type Unit } from '../syntax/unit';
import type { Insertions } from './insertions';
import { sourceOf } from './library';
import { namesFor } from './names';

const BOUND_INTL = /^Intl\.(Collator|NumberFormat|DateTimeFormat)$/;
const PROBE = 'function(f){return f(this)}';
const DEFAULT_EXPORT = '$concrtDefault';

export interface Naming {
  /** What the lists call the file. */
  readonly file: string;
  /** Given for a bundle, as `namesFor` takes it. */
  readonly renamed?: ReadonlyMap<Node, string>;
}

function keyOf({ key, computed }: { key: Node; computed: boolean }): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return computed ? undefined : (key as Identifier).name;
}

const isMethod = (node: Node): node is Property =>
  node.type === 'Property' && (node.method || node.kind !== 'init');

/** The name that an anonymous function gets from where it stands: '' for none, undefined if computed. */
function inferredName(node: Node, parent: Node): string | undefined {
  if ('id' in node && node.id) return '';
  const nameOf = (target: Node) => (target.type === 'Identifier' ? target.name : '');
  switch (parent.type) {
    case 'VariableDeclarator':
      return nameOf(parent.id);
    case 'AssignmentExpression':
    case 'AssignmentPattern':
      return nameOf(parent.left);
    case 'Property':
    case 'PropertyDefinition':
      return keyOf(parent);
    default:
      return parent.type === 'ExportDefaultDeclaration' ? 'default' : '';
  }
}

function statementsIn(block: Node): readonly Node[] | undefined {
  const statements: unknown = Reflect.get(
    block,
    block.type === 'SwitchCase' ? 'consequent' : 'body',
  );
  return Array.isArray(statements) ? (statements as Node[]) : undefined;
}

function accessorsFor({ body }: Class): string {
  const pairs = new Map<string, string>();
  for (const member of body.body) {
    if (member.type === 'StaticBlock' || member.key?.type !== 'PrivateIdentifier') continue;
    const place = `o.#${member.key.name}`;
    // A bundler warns of a write to a method, and of a read of what has only a setter.
    const kind = member.type === 'MethodDefinition' ? member.kind : 'field';
    if (kind === 'field') pairs.set(place, `[o=>${place},(o,v)=>{${place}=v}]`);
    else if (kind === 'method') pairs.set(place, `[o=>${place}]`);
    else if (pairs.has(place)) pairs.set(place, `[o=>${place},(o,v)=>{${place}=v}]`);
    else pairs.set(place, kind === 'get' ? `[o=>${place}]` : '');
  }
  return pairs.size === 0 ? '' : `,()=>[${[...pairs.values()].filter(Boolean).join()}]`;
}

class Writer {
  private readonly guarded = new Set<number>();

  constructor(
    private readonly unit: Unit,
    private readonly insertions: Insertions,
    private readonly naming: Naming,
  ) {}

  private mayNameFunctions(node: Node): boolean {
    return /=>|\b(function|class)\b/.test(this.unit.text.slice(...(node as Class).body.range!));
  }

  /** @param start the node whose text the function has */
  private list(node: Node, start = node): string {
    const readers = namesFor(this.unit, node, this.naming.renamed).map((name) => `()=>${name}`);
    // With `keepNames`, a bundler wraps this in the helper that it also calls inside the function.
    if (this.naming.renamed && this.mayNameFunctions(node)) readers.push('()=>function n(){}');
    const site = this.insertions.siteOf(this.naming.file, startOf(start));
    return `()=>[${[site, PROBE, ...readers].join()}]`;
  }

  /** What keeps a call in a node's place from continuing the statement before, or from being a `new`'s. */
  private guardsFor(node: Node): readonly [string, string] {
    const { parents } = this.unit;
    let whole = node;
    while (
      startOf(parents.get(whole)!) === startOf(node) &&
      !/Statement$|^Program$/.test(whole.type)
    )
      whole = parents.get(whole)!;
    const around = parents.get(whole);
    if (whole.type === 'ExpressionStatement') return [statementsIn(around!) ? ';' : '', ''];
    return around?.type === 'NewExpression' && around.callee === whole ? ['(', ')'] : ['', ''];
  }

  private wrap(node: Node, hook: string, rest: string, [before, after] = ['', '']): void {
    // The outermost call at a place guards the rest.
    const [open, close] = this.guarded.has(startOf(node)) ? ['', ''] : this.guardsFor(node);
    this.guarded.add(startOf(node));
    this.insertions.wrap(node, `${open}${calleeFor(hook)}(${before}`, `${after}${rest})${close}`);
  }

  private expression(node: Node): void {
    const parent = this.unit.parents.get(node)!;
    const name = inferredName(node, parent);
    if (name === undefined || name === '__proto__') return;
    // As an argument it would have no name, but a literal gives it one.
    const key = JSON.stringify(name);
    const naming: [string, string] = name ? [`{${key}:`, `}[${key}]`] : ['', ''];
    this.wrap(node, Hook.function, `,${this.list(node)}`, naming);
  }

  /** Returns the name, after giving one to `export default function () {}`. */
  private nameOf(node: FunctionDeclaration): string {
    if (node.id) return node.id.name;
    const [head] = /^(\/\*[^]*?\*\/|[^(<])*/.exec(this.unit.text.slice(startOf(node)))!;
    this.insertions.add(startOf(node) + head.length, ` ${DEFAULT_EXPORT}`);
    return `Object.defineProperty(${DEFAULT_EXPORT},"name",{value:"default"})`;
  }

  /** It exists from the start of its block, and so must its list. */
  private declaration(node: FunctionDeclaration): void {
    const { parents, scopes } = this.unit;
    const statement = parents.get(node)!.type.startsWith('Export') ? parents.get(node)! : node;
    const block = parents.get(statement)!;
    const siblings = statementsIn(block);
    const definitions = node.id ? scopes.getDeclaredVariables(node)[0].defs : [];
    const isReplaced = definitions.findLast(({ type }) => type === 'FunctionName')?.node !== node;
    if (!siblings || (node.id && isReplaced)) return;
    const first = siblings.find((each) => !('directive' in each))!;
    const call = `${calleeFor(Hook.function)}(${this.nameOf(node)},${this.list(node)})`;
    this.insertions.add(startOf(first), `;${call};`);
  }

  private class(node: Class & Node): void {
    const call = `${calleeFor(Hook.class)}(this,${this.list(node)}${accessorsFor(node)})`;
    // For a static block, some targets would have a bundler rewrite every private member.
    this.insertions.add(startOf(node.body) + 1, `static #$concrt=${call};`);
  }

  private object(node: ObjectExpression): void {
    const keys = node.properties.map((each) =>
      each.type === 'Property' ? keyOf(each) : undefined,
    );
    const methods = node.properties.flatMap((property, at) => {
      if (!isMethod(property) || keys[at] === undefined) return [];
      const mayReplace = (later: Node, after: number) =>
        after > at &&
        (keys[after] === undefined ? !isMethod(later) : keys[after] === keys[at]) &&
        (!isMethod(later) || later.kind === property.kind);
      if (node.properties.some(mayReplace)) return [];
      const part = property.kind === 'init' ? 'value' : property.kind;
      return `,[${JSON.stringify(keys[at])},"${part}",${this.list(property.value, property)}]`;
    });
    if (methods.length > 0) this.wrap(node, Hook.object, methods.join(''));
  }

  private binding(node: Node): void {
    const callee = node.type === 'CallExpression' && !node.optional ? node.callee : undefined;
    if (callee?.type !== 'MemberExpression' || fixedKey(callee) !== 'bind') return;
    const { object } = callee;
    const isOptional = this.unit.text.slice(startOf(callee), endOf(callee)).includes('?.');
    if (object.type !== 'Super' && !(isOptional && !object.type.includes('Function')))
      this.wrap(object, Hook.bind, '');
  }

  /** Functions that a built-in makes, which only the inspector could otherwise trace. */
  private builtin(node: Node): void {
    if (node.type === 'NewExpression' && BOUND_INTL.test(fixedPath(node.callee)?.join('.') ?? ''))
      this.wrap(node, Hook.intl, '');
    if (node.type !== 'CallExpression') return;
    const [specifier = '', ...keys] = sourceOf(this.unit, node.callee) ?? [];
    if (/^(node:)?util$/.test(specifier) && keys.at(-1) === 'promisify')
      this.wrap(node.callee, Hook.promisify, '', ['(', ')']);
  }

  /** In a bundle, keeps `imported.member` a property of what the list reads. */
  private member(node: Node, movable: ReadonlySet<Node>): void {
    if (node.type !== 'MemberExpression') return;
    const definition = this.unit.variableOf(node.object)?.defs[0]?.node as Node | undefined;
    if (!/^Import(Default|Namespace)Specifier$/.test(definition?.type ?? '')) return;
    if ([...this.unit.ancestorsOf(node)].some((each) => movable.has(each)))
      this.wrap(node.object, Hook.opaque, '');
  }

  /** Each node comes after those around it. */
  write(movable: ReadonlySet<Node>): void {
    for (const [node, parent] of this.unit.parents) {
      if (node.type === 'ObjectExpression') this.object(node);
      this.binding(node);
      this.builtin(node);
      if (this.naming.renamed) this.member(node, movable);
      if (!movable.has(node) || isMethod(parent)) continue;
      if (isClass(node)) this.class(node as Class & Node);
      else if (node.type === 'FunctionDeclaration') this.declaration(node as FunctionDeclaration);
      else this.expression(node);
    }
  }
}

export function writeLists(
  unit: Unit,
  movable: ReadonlySet<Node>,
  insertions: Insertions,
  naming: Naming,
): void {
  new Writer(unit, insertions, naming).write(movable);
}
