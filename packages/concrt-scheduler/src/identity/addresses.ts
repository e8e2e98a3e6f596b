/**
 * Knows the values that every thread can load for itself: globals, Node's built-ins, the exports
 * of packages, and this library. Such a value travels as its address.
 */
import { CaptureError } from '../base/errors';
import { isLayerFile, layerAt, layers, type Layer } from '../base/layers';
import { isObject, ownValue } from '../base/objects';
import { isBuiltinGlobal } from '../closure/environment';
import { builtinBelow, isIntrinsic, isReplacement } from '../closure/replaced-builtins';
import {
  isLazyExport,
  isWorthReading,
  loadedBuiltins,
  loadedPartCount,
  unmadeAmong,
} from '../modules/builtins';
import { bundledRoots, loadedKeyCount } from '../modules/bundled-modules';
import { loadedPackageFiles, packageRootOf } from '../modules/packages';
import { promisify, realGlobal, types } from '../platform/host';
import { importedEntriesOf, loadEntry } from './entries';
import { isModuleLike, readExport } from './module-objects';
import { SET_UP, keepOwn, markOwn, resolveOwn } from './own-values';

/**
 * A module's specifier, a layer's, or '' for the global object, and then the keys that lead to the
 * value. The key `INTERNALS` leads to what a layer names but does not export, and `PROMISIFIED` to
 * the form that a built-in such as `exec` keeps for `util.promisify`.
 */
export type Address = readonly string[];

type Holder = Record<PropertyKey, unknown>;

const addresses = new WeakMap<object, Address>();
const indexedModules = new Set<string>();
const [INTERNALS, PROMISIFIED] = ['#internals', '#promisified'];
const MAX_NESTING = 3;

const searchedFiles = new Set<string>();
const resolved = new Map<string, unknown>();
let hasIndexed = false;
/** The globals that have no addresses yet, and how many parts Node had loaded when that was so. */
let waitingGlobals: readonly string[] = [];
let partsSeen = -1;
let layersIndexed = 0;
let bundledSeen = 0;

/** Records a value, and below it what `isWanted`, to the given depth. The first address stands. */
function index(
  value: unknown,
  address: Address,
  depth: number,
  isWanted: (value: unknown) => value is object = isObject,
): void {
  if (!isObject(value) || (address[0] === '' && isIntrinsic(address[1]) && isReplacement(value)))
    return;
  if (!addresses.has(value)) addresses.set(value, address);
  if (types.isProxy(value) || ArrayBuffer.isView(value)) return;
  if (Array.isArray(value) && address.at(-1) !== 'prototype') return;
  const prototype = typeof value === 'function' ? ownValue(value, 'prototype') : undefined;
  if (isObject(prototype)) index(prototype, [...address, 'prototype'], depth, isFunction);
  const promisified = address[0].startsWith('node:') && ownValue(value, promisify.custom);
  if (isFunction(promisified) && !addresses.has(promisified))
    addresses.set(promisified, [...address, PROMISIFIED]);
  if (depth === 0) return;
  const read = isModuleLike(value) ? readExport : ownValue;
  for (const key of Object.getOwnPropertyNames(value)) {
    const member = (isLazyExport(address[0], key) ? readExport : read)(value, key);
    if (isWanted(member) && !addresses.has(member)) index(member, [...address, key], 0);
  }
}

function isFunction(value: unknown): value is object {
  return typeof value === 'function';
}

function indexGlobals(global: object, names: readonly string[]): void {
  const read = (name: string) =>
    isWorthReading(name) ? readExport(global, name) : ownValue(global, name);
  const values = names.map((name) =>
    isIntrinsic(name) ? builtinBelow(read(name), name) : read(name),
  );
  for (const depth of [0, 1])
    names.forEach((name, at) => index(values[at], ['', name], depth, isFunction));
  for (const key of names.includes('process') ? ['env', 'versions'] : [])
    index((read('process') as Holder)[key], ['', 'process', key], 0);
}

function indexMadeGlobals(): void {
  const unmade = unmadeAmong(waitingGlobals);
  const made = waitingGlobals.filter((name) => !unmade.includes(name) && isBuiltinGlobal(name));
  [waitingGlobals, partsSeen] = [unmade, loadedPartCount()];
  for (const global of new Set([globalThis, realGlobal])) indexGlobals(global, made);
}

/** Undefined for a module that cannot be required, whose values then have no addresses. */
function exportsOf(specifier: string): unknown {
  try {
    return loadEntry(specifier);
  } catch {
    return undefined;
  }
}

function indexModule(specifier: string, exported: unknown): void {
  indexedModules.add(specifier);
  index(exported, [specifier], 1, specifier.startsWith('node:') ? isFunction : isObject);
  if (isObject(exported) && ownValue(exported, Symbol.toStringTag) === 'Module') {
    index(readExport(exported, 'default'), [specifier, 'default'], 1);
  }
}

/** Gives addresses to the functions that lie deeper in a module, as in `exports.tools.text.trim`. */
function indexNested(value: unknown, address: Address, visited: Set<object>): void {
  if (!isObject(value) || visited.has(value) || types.isProxy(value)) return;
  if (isFunction(value)) index(value, address, 0);
  if (address.length > MAX_NESTING || ArrayBuffer.isView(value) || Array.isArray(value)) return;
  visited.add(value);
  const read = isModuleLike(value) ? readExport : ownValue;
  for (const key of Object.keys(value)) indexNested(read(value, key), [...address, key], visited);
}

/** Looks harder for a function that was written in a file of a package. */
export function searchPackageFile(file: string): void {
  if (searchedFiles.has(file)) return;
  searchedFiles.add(file);
  const exported = exportsOf(file);
  if (!indexedModules.has(file)) indexModule(file, exported);
  indexNested(exported, [file], new Set());
  // A function that a factory in this file has made may be exported only by the package's entry.
  for (const entry of importedEntriesOf(packageRootOf(file)!)) {
    if (!indexedModules.has(entry)) index(exportsOf(entry), [entry], 1, isFunction);
    indexedModules.add(entry);
  }
}

function indexNew(specifiers: readonly string[]): void {
  for (const specifier of specifiers)
    if (!indexedModules.has(specifier)) indexModule(specifier, exportsOf(specifier));
}

/** In a bundle, nothing else shows that a function is a package's. */
function indexBundle(): void {
  bundledSeen = loadedKeyCount();
  const entries = bundledRoots().flatMap(importedEntriesOf);
  indexNew(entries);
  entries.forEach(searchPackageFile);
}

/** Catches up with the modules loaded since the last call. */
export function refreshIndex(): void {
  if (!hasIndexed) {
    const names = Object.getOwnPropertyNames(realGlobal);
    waitingGlobals = names.filter((name) => !/^(global(This)?|__.*)$/.test(name));
  }
  hasIndexed = true;
  if (partsSeen !== loadedPartCount()) indexMadeGlobals();
  const builtins = loadedBuiltins().filter((name) => !name.startsWith('node:_'));
  indexNew(builtins);
  if (bundledSeen !== loadedKeyCount()) indexBundle();
  indexNew(loadedPackageFiles().filter((file) => !isLayerFile(file)));
}

function indexLayer({ specifier, exports, internals }: Layer): void {
  indexModule(specifier, exports);
  for (const [name, value] of Object.entries(internals))
    index(value, [specifier, INTERNALS, name], 0);
}

/** Gives a set-up's result and its members their addresses, unless they are a package's own. */
export function addressOwnValues(number: number, result: unknown): void {
  refreshIndex();
  for (const [key, value] of keepOwn(number, result)) {
    if (addressOf(value)) continue;
    markOwn(value);
    addresses.set(value, [SET_UP, String(number), key]);
  }
}

export function addressOf(value: object): Address | undefined {
  if (!hasIndexed) refreshIndex();
  else if (partsSeen !== loadedPartCount()) indexMadeGlobals();
  while (layersIndexed < layers.length) indexLayer(layers[layersIndexed++]);
  if (bundledSeen !== loadedKeyCount()) refreshIndex();
  return addresses.get(value);
}

/** The built-in behind `import * as fs from 'node:fs'`, which may hold values of this thread. */
export function builtinBehind(namespace: object): object | undefined {
  const inner = readExport(namespace, 'default');
  const address = isObject(inner) ? addressOf(inner) : undefined;
  const isWholeBuiltin = address?.length === 1 && address[0].startsWith('node:');
  const mirrors = (key: string) => key === 'default' || key in (inner as object);
  return isWholeBuiltin && Object.keys(namespace).every(mirrors) ? (inner as object) : undefined;
}

/** This thread's value at an address, given as JSON. */
export function resolveAddress(json: string): unknown {
  let value = resolved.get(json);
  if (value !== undefined) return value;
  const [specifier, ...keys] = JSON.parse(json) as Address;
  if (specifier === SET_UP) return resolveOwn(Number(keys[0]), keys[1]);
  value = specifier === '' ? globalThis : (layerAt(specifier)?.exports ?? loadEntry(specifier));
  for (const key of keys) {
    if (key === INTERNALS) value = layerAt(specifier)?.internals;
    else value = (value as Holder | undefined)?.[key === PROMISIFIED ? promisify.custom : key];
  }
  if (!isObject(value)) {
    throw new CaptureError(
      `A work function uses ${keys.join('.')} of ${specifier || 'the global object'}, which a ` +
        'fresh thread does not have. Add it inside everywhere(() => …).',
    );
  }
  addresses.set(value, addresses.get(value) ?? [specifier, ...keys]);
  resolved.set(json, value);
  return value;
}
