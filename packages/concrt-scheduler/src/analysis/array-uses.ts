/** Whether a function only reads, or only indexes, a typed array, and keeps it from all code but its callees. */
import type { Reference, ScopeManager, Variable } from 'eslint-scope';
import type { MemberExpression, Node, Program } from 'estree';
import type { Analysis } from './analysis';
import {
  fixedKey,
  fixedPath,
  onlyExpression,
  parentsIn,
  parse,
  resolveScopes,
  variableDeclaredBy,
  type Parents,
} from './syntax';
import { isCallee, isStoredTo } from './uses';

/** The array is an argument of an outside function, which must keep to the same use. */
export interface Handing {
  readonly callee: readonly string[];
  readonly position: number;
}

/** An outside name, or a parameter's position. */
export type Subject = string | number;

/** Reading changes no byte. Indexing may, but names no property other than the length. */
export type Use = 'reading' | 'indexing';

/** They neither write, nor show the array or its buffer to any other code. */
const READING_METHOD =
  /^(at|includes|indexOf|lastIndexOf|join|toString|equals|compare|copy|read[A-Z]\w+|subarray)$/;

/** Whether a key has a number in it, and so cannot be a name such as `buffer`. */
function isIndexLike(key: Node): boolean {
  if (key.type === 'Literal') return typeof key.value === 'number';
  if (key.type !== 'BinaryExpression') return key.type === 'UpdateExpression';
  if (key.operator === '+') return isIndexLike(key.left) || isIndexLike(key.right);
  return /^([-*/%|&^]|\*\*|<<|>>>?)$/.test(key.operator);
}

class Tracer {
  readonly handings: Handing[] = [];
  private readonly traced = new Set<Variable>();
  private readonly parents: Parents;
  private readonly scopes: ScopeManager;

  constructor(
    private readonly program: Program,
    private readonly use: Use,
  ) {
    this.parents = parentsIn(program);
    this.scopes = resolveScopes(program);
  }

  subject(subject: Subject): boolean {
    if (typeof subject === 'string')
      return this.references(this.outside.filter(({ identifier }) => identifier.name === subject));
    const fn = onlyExpression(this.program);
    if (!('params' in fn) || fn.params.some(({ type }) => type === 'RestElement')) return false;
    return subject >= fn.params.length || this.variable(fn.params[subject]);
  }

  private get outside(): Reference[] {
    return this.scopes.globalScope!.through;
  }

  private references(references: readonly Reference[]): boolean {
    return references.every((each) => each.isWriteOnly() || this.mention(each.identifier as Node));
  }

  private variable(name: Node): boolean {
    const variable = variableDeclaredBy(name, this.scopes);
    if (variable?.defs.length !== 1) return false;
    if (this.traced.has(variable)) return true;
    this.traced.add(variable);
    return this.references(variable.references);
  }

  /** @param node an expression whose value is the array, or a part of it */
  private mention(node: Node): boolean {
    const parent = this.parents.get(node)!;
    switch (parent.type) {
      case 'ForOfStatement':
        return parent.right === node && this.use === 'reading';
      case 'VariableDeclarator':
        return this.variable(parent.id);
      case 'CallExpression':
        return this.handing(parent.callee, parent.arguments, node);
      case 'MemberExpression':
        return parent.object === node && this.member(parent);
      default:
        return false;
    }
  }

  private member(access: MemberExpression): boolean {
    const [parent, key] = [this.parents.get(access)!, fixedKey(access)];
    if (this.use === 'indexing')
      return key === undefined
        ? !isCallee(access, parent) && parent.type !== 'ChainExpression'
        : key === 'length';
    // In brackets, an optional access is still called or deleted as a method would be.
    if (parent.type === 'ChainExpression' || isStoredTo(access, this.parents)) return false;
    if (!isCallee(access, parent))
      return key === undefined ? isIndexLike(access.property) : /^(length|byteLength)$/.test(key);
    return READING_METHOD.test(key ?? '') && (key !== 'subarray' || this.mention(parent));
  }

  private handing(called: Node, values: readonly Node[], node: Node): boolean {
    // Compilers call an import as `(0, module.name)()`.
    const named = called.type === 'SequenceExpression' ? called.expressions.at(-1)! : called;
    const root = named.type === 'MemberExpression' ? named.object : named;
    const [callee, position] = [fixedPath(named), values.indexOf(node)];
    const isOutside = this.outside.some(({ identifier }) => identifier === root);
    const isPlaced = position >= 0 && values.every(({ type }) => type !== 'SpreadElement');
    return !!callee && isOutside && isPlaced && this.handings.push({ callee, position }) > 0;
  }
}

const known = new WeakMap<Analysis, Map<string, readonly Handing[] | undefined>>();

function trace({ text, obstacle }: Analysis, subject: Subject, use: Use): Handing[] | undefined {
  const program = obstacle || /\barguments\b/.test(text) ? undefined : parse(`(${text})`, 'script');
  const tracer = program && new Tracer(program, use);
  return tracer?.subject(subject) ? tracer.handings : undefined;
}

/** Undefined if the function may do more with the subject than use it so and hand it on. */
export function handingsOf(
  analysis: Analysis,
  subject: Subject,
  use: Use,
): readonly Handing[] | undefined {
  if (!known.has(analysis)) known.set(analysis, new Map());
  const bySubject = known.get(analysis)!;
  const key = `${use} ${subject}`;
  if (!bySubject.has(key)) bySubject.set(key, trace(analysis, subject, use));
  return bySubject.get(key);
}
