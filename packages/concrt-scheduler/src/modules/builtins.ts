/** Which parts of Node this thread has loaded. */
import { realGlobal } from '../platform/host';
import { isBuiltin } from './packages';

const { moduleLoadList = [] } = realGlobal.process as { moduleLoadList?: string[] };

/** From Node 22 on, one look at such a global loads its module. `fetch`'s takes 40 ms and 10 GB of addresses. */
const LAZY_GLOBALS: readonly (readonly [names: RegExp, parts: RegExp])[] = [
  [/^(FormData|Headers|Request|Response|WebSocket|EventSource|(?!Custom)\w+Event)$/, /undici/],
  [/Stream|QueuingStrategy$/, /webstreams\/(readablestream|writablestream|queuingstrategies)/],
];

/** Grows whenever Node loads a part of itself. */
export const loadedPartCount = (): number => moduleLoadList.length;

export const hasLoadedPart = (name: string): boolean =>
  moduleLoadList.includes(`NativeModule ${name}`);

/** The `node:` names of the public built-ins. */
export function loadedBuiltins(): string[] {
  return moduleLoadList
    .filter((entry) => /^NativeModule (?!internal\/)/.test(entry))
    .map((entry) => entry.replace('NativeModule ', 'node:'))
    .filter((name) => isBuiltin(name));
}

/** Those of some globals that Node has yet to make, and that no value can therefore be a part of. */
export function unmadeAmong(globals: readonly string[]): string[] {
  const loaded = moduleLoadList.join();
  return LAZY_GLOBALS.flatMap(([names, parts]) =>
    parts.test(loaded) ? [] : globals.filter((name) => names.test(name)),
  );
}
