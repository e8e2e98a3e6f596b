/**
 * What can be seen of a package's state, in a form that two threads can compare: the data that its
 * exports lead to, and the variables that some of its functions write.
 */
import { analysisOf, type FreeName } from '../analysis/analysis';
import { isObject, ownValue, textOf } from '../base/objects';
import { addressOf } from '../identity/addresses';
import { isModuleLike, readExport } from '../identity/module-objects';
import { canReadScopes, readBound, readScopes } from '../inspector/scopes';
import { types } from '../platform/host';
import { isAmbiguous } from '../source/statements';

/** A short description of the value at each path. */
export type Fingerprint = Record<string, string>;

const MAX_DEPTH = 4;
const MAX_HELPER_DEPTH = 2;
const MAX_KEYS = 1000;
const MAX_PLACES = 20_000;
/** Using a package fills these, which changes no result. */
const CACHE = /cache|memo|^stack$/i;
const FUNCTION_OWN = /^(length|name|arguments|caller|constructor)$/;

function describe(value: unknown): string {
  if (typeof value === 'function') return `function ${textOf(value).length}`;
  if (types.isRegExp(value)) return `/${value.source}/${value.flags}`;
  return isObject(value) ? 'object' : `${typeof value} ${String(value).slice(0, 200)}`;
}

function membersOf(object: object): [string, unknown][] {
  if (
    types.isProxy(object) ||
    ArrayBuffer.isView(object) ||
    types.isRegExp(object) ||
    isOutside(object)
  )
    return [];
  if (types.isMap(object) || types.isSet(object)) {
    const entries = object.size > MAX_KEYS ? [] : [...object.entries()];
    return [
      ['size', object.size],
      ...entries.map(([key, value], at): [string, unknown] => [
        isObject(key) ? String(at) : String(key),
        value,
      ]),
    ];
  }
  if (Array.isArray(object) && object.length > MAX_KEYS) return [['length', object.length]];
  const keys = Object.getOwnPropertyNames(object);
  if (keys.length > MAX_KEYS) return [['size', keys.length]];
  const read = isModuleLike(object) ? readExport : ownValue;
  const isWanted = (key: string) =>
    !CACHE.test(key) && !(typeof object === 'function' && FUNCTION_OWN.test(key));
  // A setter stands for its property, as the variables that it writes hold the value.
  return keys
    .filter(isWanted)
    .map((key) => [key, read(object, key) ?? Object.getOwnPropertyDescriptor(object, key)?.set]);
}

/** Node's own objects, such as `process.stdout`, differ between threads whatever a package does. */
function isOutside(object: object): boolean {
  if (object === globalThis || /^(node:|$)/.test(addressOf(object)?.[0] ?? 'none')) return true;
  return (
    typeof Reflect.get(Object.getPrototypeOf(object) ?? {}, 'pipe') === 'function' &&
    Object.hasOwn(object, '_events')
  );
}

/** The variables that a function and its helpers write, and their values. */
function writtenBy(
  fn: unknown,
  depth: number,
  found: Map<string, unknown>,
  visited: Set<unknown>,
): void {
  if (typeof fn !== 'function' || visited.has(fn)) return;
  visited.add(fn);
  const analysis = analysisOf(fn);
  if (analysis === undefined) {
    const parts = readBound(fn);
    if (parts) found.set('this', parts.self);
    return writtenBy(parts?.target, depth, found, visited);
  }
  const { scopes } = readScopes(fn);
  for (const [name, { assigned, demand }] of analysis.free) {
    const value = readExport(scopes.find((variables) => name in variables) ?? {}, name);
    const isWritten = assigned || analysis.writes.some((write) => write.name === name);
    // As in `use(x) { instance.use(x) }`, where the instance's method writes to its `this`.
    const isDelegatedTo =
      depth === 0 && typeof value === 'object' && demand.properties.has(fn.name);
    if ((isWritten || isDelegatedTo) && !CACHE.test(name)) found.set(name, value);
    if (depth < MAX_HELPER_DEPTH) writtenBy(value, depth + 1, found, visited);
  }
}

/** Whether a function's own text assigns to a variable or a member of it, and never counts with it. */
function sets(fn: object, variable: string): boolean {
  const name = `(?<![\\w$.])${variable.replaceAll('$', '\\$')}(?![\\w$])`;
  const has = (pattern: string) => new RegExp(pattern).test(textOf(fn));
  return (
    has(`${name}[.[\\]\\w$]*\\s*=[^=]`) && !has(`(\\+\\+|--)${name}|${name}\\s*(\\+\\+|--|[-+]=)`)
  );
}

const rootsOf = (exports: readonly unknown[]): [string, unknown][] =>
  exports.map((each, index) => [String(index), each]);

/** Adds the places below some values, nearest first, and returns each function that it meets by its key. */
function walk(roots: [string, unknown][], into: Fingerprint): [string, object][] {
  const functions: [string, object][] = [];
  const visited = new Set<unknown>();
  const queue = roots.map(([path, value]) => ({ path, value, depth: 0 }));
  for (const { path, value, depth } of queue) {
    into[path] = describe(value);
    if (!isObject(value) || visited.has(value) || depth === MAX_DEPTH || queue.length > MAX_PLACES)
      continue;
    visited.add(value);
    for (const [key, member] of membersOf(value)) {
      queue.push({ path: `${path}.${key}`, value: member, depth: depth + 1 });
      if (typeof member === 'function') functions.push([key, member]);
    }
  }
  return functions;
}

/**
 * Whether a difference at a path is one that mere use does not make, as it does lazy members, tables
 * and counters: a public scalar has changed, or a function has been filed under one of these names.
 */
export function isSetting(
  path: string,
  ours: string | undefined,
  theirs: string | undefined,
  names: readonly string[],
): boolean {
  if (ours === undefined)
    return /^function/.test(theirs!) && names.some((name) => path.endsWith(`.${name}`));
  const isScalar = (described = 'object') => !/^(object$|function)/.test(described);
  return isScalar(ours) && isScalar(theirs) && !/[.(]_|.\.\d+(\.|$)|\.(size|length)$/.test(path);
}

/** Whether, by its name or its text, a package's function may keep a setting in a variable. */
export function maySetVariable(exports: readonly unknown[], method: string): boolean {
  if (!isAmbiguous(method)) return true;
  const fn = walk(rootsOf(exports), {}).find(([key]) => key === method)?.[1];
  const { free, writes } = (fn && analysisOf(fn)) ?? {
    free: new Map<string, FreeName>(),
    writes: [],
  };
  return writes.length > 0 || [...free.values()].some(({ assigned }) => assigned);
}

/**
 * @param isStrict leaves out the variables that those only count with, or that their helpers write
 * @param methods the names of the functions whose variables count
 */
export function fingerprintOf(
  exports: readonly unknown[],
  methods: readonly string[],
  isStrict: boolean,
): Fingerprint {
  const fingerprint: Fingerprint = {};
  const functions = walk(rootsOf(exports), fingerprint);
  const variables = new Map<string, unknown>();
  for (const method of canReadScopes() ? methods : []) {
    const fn = functions.find(([key]) => key === method)?.[1];
    const called = fn ?? exports.find((each) => typeof each === 'function');
    const written = new Map<string, unknown>();
    writtenBy(called, 0, written, new Set());
    for (const [name, value] of written)
      if (!isStrict || sets(called as object, name)) variables.set(name, value);
  }
  walk(
    [...variables].map(([name, value]) => [`(${name})`, value]),
    fingerprint,
  );
  return fingerprint;
}
