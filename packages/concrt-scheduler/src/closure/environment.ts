import { makeHiddenField } from '../base/hidden-field';
import type { Origin } from '../modules/origin';
import { realGlobal } from '../platform/host';
import { denoCore, isNode, jsc } from '../base/runtimes';

/** What a lookup gives for a name that no enclosing scope declares. */
export const UNDECLARED = Symbol('undeclared');
/** What it gives for a name that is declared but whose value cannot be had. */
export const UNREADABLE = Symbol('unreadable');

/** The variables around one function, however they were found. */
export interface Environment {
  readonly origin: Origin;
  /** Where its text is now, if a bundler has moved it. */
  readonly place?: Origin;
  /** Set if the names come from a list, so that any other is a mistake: the cure for it. */
  readonly cureForUnlisted?: string;
  /** Whether the function is strict code, where that is known. */
  readonly isStrict?: () => boolean;
  lookUp(name: string): unknown;
}

/** Reads variables that may change. */
export interface Listed {
  read(): Environment;
}

/** Functions whose variables are known without the inspector: listed, rebuilt or settled ones. */
export const knownEnvironments = makeHiddenField<Environment | Listed>();

export function knownEnvironmentOf(fn: object): Environment | undefined {
  const known = knownEnvironments.get(fn);
  return known && 'read' in known ? known.read() : known;
}

export function environmentOver(
  variables: ReadonlyMap<string, unknown>,
  origin: Origin,
  cureForUnlisted?: string,
): Environment {
  const lookUp = (name: string) => (variables.has(name) ? variables.get(name) : UNDECLARED);
  return { origin, cureForUnlisted, lookUp };
}

/** Node defines these as enumerable, like a user's own globals. */
const ENUMERABLE_BUILTIN =
  /^(global|(set|clear)(Immediate|Interval|Timeout)|queueMicrotask|structuredClone|atob|btoa|performance|fetch|crypto|navigator|(local|session)Storage)$/;
/** Bun and Deno do so with these as well. */
const ENUMERABLE_ON_BUN =
  /^(Bun|self|process|Buffer|reportError|(add|remove)EventListener|dispatchEvent|Blob|File|(Build|Resolve)(Error|Message)|(Subtle)?Crypto|CryptoKey|HTMLRewriter|Request|Response|Headers|FormData|Text(En|De)coder(Stream)?|(C|Dec)ompressionStream|Abort(Controller|Signal)|(Broadcast|Message)Channel|MessagePort|(Close|Custom|Error|Message)?Event|EventTarget|DOMException|Performance(Entry|Mark|Measure|Observer(EntryList)?|(Resource|Server)?Timing)?|URLPattern|WebSocket|Worker)$/;
const ENUMERABLE_ON_DENO =
  /^(Deno|self|process|Buffer|reportError|caches|createImageBitmap|EventSource)$/;
const alsoEnumerable = jsc ? ENUMERABLE_ON_BUN : denoCore && ENUMERABLE_ON_DENO;
/** What they have of a browser's window, and their workers lack or have another of. */
const OF_A_WINDOW = /^(name|closed?|location|alert|confirm|prompt|postMessage|on[a-z]+)$/;

/** Whether a function that uses this name is far more likely to mean a variable that is not listed. */
export const isWindowGlobal = (name: string): boolean => !isNode && OF_A_WINDOW.test(name);

const setUpGlobals = new Set<string>();

/** For a global that `everywhere` has made. */
export function noteOwnGlobal(name: string): void {
  setUpGlobals.add(name);
}

/** Whether every thread has a global of this name, so that it need not travel. */
export function isBuiltinGlobal(name: string): boolean {
  if (setUpGlobals.has(name)) return true;
  const descriptor = Object.getOwnPropertyDescriptor(realGlobal, name);
  if (descriptor === undefined) return false;
  if (alsoEnumerable?.test(name)) return true;
  // `node -e` and the REPL add a hidden getter for each built-in module, which workers lack.
  const isModuleShortcut = 'get' in descriptor && /^(?!process$)[a-z]/.test(name);
  return ENUMERABLE_BUILTIN.test(name) || !(descriptor.enumerable || isModuleShortcut);
}
