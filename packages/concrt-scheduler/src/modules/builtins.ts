/** Which parts of Node this thread has loaded. */
import { builtinModules } from 'node:module';
import { realGlobal } from '../platform/host';
import { isNode } from '../base/runtimes';
import { isBuiltin } from './packages';

const { moduleLoadList = [] } = realGlobal.process as { moduleLoadList?: string[] };

/** From Node 22 on, one look at such a global loads its module. `fetch`'s takes 40 ms and 10 GB of addresses. */
const LAZY_GLOBALS: readonly (readonly [names: RegExp, parts: RegExp])[] = [
  [/^(FormData|Headers|Request|Response|WebSocket|EventSource|(?!Custom)\w+Event)$/, /undici/],
  [/Stream|QueuingStrategy$/, /webstreams\/(readablestream|writablestream|queuingstrategies)/],
];

/** Built-ins that warn when they are loaded, change the process, or stand in for a package. */
const BEST_LEFT = /^(node:|bun:)?(punycode|sys|domain|repl|wasi|trace_events|test|undici|ws)\b/;
/** The getters among Deno's globals that are slow, or open a file. */
const SLOW_GLOBAL = /GPU|Canvas|Bitmap|^DOM(?!Exception)|^caches$|Storage$/;

/** Whether to follow a global's getter. Node's others make way for their values when first used. */
export const isWorthReading = (global: string): boolean =>
  isNode ? /^(process|Buffer|performance)$/.test(global) : !SLOW_GLOBAL.test(global);

/** Whether to follow a getter of a built-in. Bun and Deno have them for some everyday functions. */
export const isLazyExport = (specifier: string, key: string): boolean =>
  !isNode &&
  (specifier === 'node:fs' ? key.endsWith('Stream') : /^node:(assert|os|util)$/.test(specifier));

/** Grows whenever Node loads a part of itself. */
export const loadedPartCount = (): number => moduleLoadList.length;

export const hasLoadedPart = (name: string): boolean =>
  moduleLoadList.includes(`NativeModule ${name}`);

/** The `node:` names of the public built-ins. Bun and Deno keep no list, so any may be loaded. */
export function loadedBuiltins(): string[] {
  if (!isNode) {
    const names = builtinModules.filter((name) => !BEST_LEFT.test(name));
    return names.map((name) => (/:|^bun$/.test(name) ? name : `node:${name}`));
  }
  return moduleLoadList
    .filter((entry) => /^NativeModule (?!internal\/)/.test(entry))
    .map((entry) => entry.replace('NativeModule ', 'node:'))
    .filter((name) => isBuiltin(name));
}

/** Those of some globals that Node has yet to make, and that no value can therefore be a part of. */
export function unmadeAmong(globals: readonly string[]): string[] {
  if (!isNode) return [];
  const loaded = moduleLoadList.join();
  return LAZY_GLOBALS.flatMap(([names, parts]) =>
    parts.test(loaded) ? [] : globals.filter((name) => names.test(name)),
  );
}
