/**
 * Keeps what compiled code says of its functions, as `analysis/hook-calls.ts` describes. The hooks
 * are globals, and every copy of this library on a thread uses those of the first.
 */
import { Hook } from '../analysis/hook-calls';
import { Adopting, makeHiddenField } from '../base/hidden-field';
import { isObject, methodsOf, ownValue, textOf } from '../base/objects';
import type { BoundParts } from '../inspector/scopes';
import { promisify } from '../platform/host';

/** Calls back from the place where it was written, with a `this` that shows strictness. */
type Probe = <Answer>(ask: (self: unknown) => Answer) => Answer;

/** Gives a function's `file:line:column`, counting from 0, and a reader for each outside name. */
export type CompiledList = () => readonly [site: string, Probe, ...readers: (() => unknown)[]];

export type Accessor = readonly [
  get: (object: object) => unknown,
  set: (object: object, value: unknown) => void,
];

type Method = readonly [key: string, part: 'value' | 'get' | 'set', list: CompiledList];

const READERS = '$concrtMarks';

/** No hidden field, as those share their code, and this runs for every closure that is made. */
class Listed extends Adopting {
  readonly #list: CompiledList;

  constructor(fn: object, list: CompiledList) {
    super(fn);
    this.#list = list;
  }

  static listOf(fn: object): CompiledList | undefined {
    return #list in fn ? fn.#list : undefined;
  }
}

const ownMarks = {
  listOf: Listed.listOf,
  /** The class whose list a method has. */
  owners: makeHiddenField<object>(),
  accessors: makeHiddenField<() => readonly Accessor[]>(),
  boundParts: makeHiddenField<BoundParts>(),
  /** What a built-in made a function of: its `Intl` object, or the argument of `promisify`. */
  sources: makeHiddenField<object>(),
};

export const marks = (ownValue(globalThis, READERS) as typeof ownMarks | undefined) ?? ownMarks;

const isUnlisted = (value: unknown): value is object =>
  typeof value === 'function' && Listed.listOf(value) === undefined;

function markClass(type: object, list: CompiledList, accessors?: () => Accessor[]): object {
  new Listed(type, list);
  if (accessors) marks.accessors.set(type, accessors);
  for (const method of methodsOf(type).filter(isUnlisted))
    marks.owners.set(new Listed(method, list), type);
  return type;
}

function markMethods(object: object, ...methods: readonly Method[]): object {
  for (const [key, part, list] of methods) {
    const method: unknown =
      part === 'value' && Object.hasOwn(object, key)
        ? Reflect.get(object, key)
        : Object.getOwnPropertyDescriptor(object, key)?.[part];
    if (isUnlisted(method)) new Listed(method, list);
  }
  return object;
}

/** Binds a function, so that it can move without the inspector. */
export function bindAndMark(parts: BoundParts): object {
  const bound = Reflect.apply(Function.prototype.bind, parts.target, [
    parts.self,
    ...parts.args,
  ]) as object;
  marks.boundParts.set(bound, parts);
  return bound;
}

/** Under jest, the hooks may be another realm's. */
const isNativeBind = (bind: unknown): boolean =>
  bind === Function.prototype.bind ||
  (typeof bind === 'function' && textOf(bind) === textOf(Function.prototype.bind));

/** A socket has a `bind` too. */
const binderFor = (target: unknown): unknown =>
  typeof target === 'function' && isNativeBind(target.bind)
    ? { bind: (self: unknown, ...args: unknown[]) => bindAndMark({ target, self, args }) }
    : target;

function markIntl(owner: object): object {
  const method: unknown = Reflect.get(owner, 'compare' in owner ? 'compare' : 'format');
  if (isObject(method)) marks.sources.set(method, owner);
  return owner;
}

function promisifyAndMark(original: () => void): object {
  const promisified = promisify(original);
  marks.sources.set(promisified, original);
  return promisified;
}

export function installHooks(): void {
  if (READERS in globalThis || !Object.isExtensible(globalThis)) return;
  const hooks = {
    [READERS]: marks,
    [Hook.function]: (fn: object, list: CompiledList) => new Listed(fn, list),
    [Hook.class]: markClass,
    [Hook.object]: markMethods,
    [Hook.bind]: binderFor,
    [Hook.intl]: markIntl,
    [Hook.promisify]: (callee: unknown) => (callee === promisify ? promisifyAndMark : callee),
  };
  for (const [name, value] of Object.entries(hooks))
    Object.defineProperty(globalThis, name, { value });
}
