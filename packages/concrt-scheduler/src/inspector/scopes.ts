import type { Debugger, Session } from 'node:inspector';
import { textOf } from '../base/objects';
import { noteEsModule, pathOf } from '../modules/packages';
import { evaluate } from '../platform/host';
import { isNode } from '../base/runtimes';
import { evaluatedHolding } from './evaluated';
import { fileHolding, loadedFiles, type Sample } from './loaded-files';
import { ask, withSession } from './session';
import { readSlots, scopesAround, type ScriptPosition, type Variables } from './slots';

export type { ScriptPosition, Variables };

export interface BoundParts {
  readonly target: unknown;
  readonly self: unknown;
  readonly args: readonly unknown[];
}

export interface Script {
  /** A path, a `node:` name, or empty for evaluated code. */
  readonly file: string;
  readonly text: string;
  readonly isModule: boolean;
}

const scripts = new Map<string, Script>();
/** The file of each script that had one when the debugger was last enabled, by the script's id. */
const files = new Map<string, string>();
const moduleIds = new Set<string>();
const seenFiles = new Set<string>();
/** The latest function whose script had yet to be read. */
let lastUnplaced: Sample | undefined;

function noteFile(file: string, isModule: boolean): void {
  seenFiles.add(file);
  if (isModule) noteEsModule(file);
}

/** The scopes around a function, innermost first and without the global one. */
export function readScopes(fn: object): { scopes: Variables[]; position?: ScriptPosition } {
  const found = scopesAround(fn);
  const { position } = found;
  if (position && !scripts.has(position.scriptId)) lastUnplaced = { text: textOf(fn), position };
  return found;
}

/** What `bind` was given, or undefined if the function is not a bound one. */
export function readBound(fn: object): BoundParts | undefined {
  const slots = ['[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]'];
  const [[target, self, args]] = readSlots(fn, slots);
  if (typeof target !== 'function') return undefined;
  return { target, self, args: Array.from(args as ArrayLike<unknown>) };
}

/** Runs an action with the debugger enabled, which hashes the text of every script, Node's included. */
export function withDebugger<Result>(use: (connected: Session) => Result): Result {
  return withSession((connected) => {
    connected.on('Debugger.scriptParsed', ({ params: { scriptId, url, isModule } }) => {
      if (url === '' || files.has(scriptId)) return;
      files.set(scriptId, pathOf(url));
      if (isModule) moduleIds.add(scriptId);
      noteFile(pathOf(url), isModule === true);
    });
    try {
      ask(connected, 'Debugger.enable', {});
      return use(connected);
    } finally {
      connected.removeAllListeners();
    }
  });
}

export const fileOfScript = (scriptId: string): string => files.get(scriptId) ?? '';

/** Grows whenever reading a script has shown new files. */
export const knownFileCount = (): number => seenFiles.size;

export const knownFiles = (): string[] => [...seenFiles];

function scriptAtHand(scriptId: string): Script | undefined {
  const sample = lastUnplaced;
  if (sample?.position.scriptId !== scriptId) return undefined;
  const own = evaluatedHolding(sample);
  if (own) return { ...own, isModule: false };
  const loaded = loadedFiles();
  const found = loaded && fileHolding(sample, loaded.keys());
  if (!found) return undefined;
  for (const [file, isModule] of loaded) noteFile(file, isModule);
  return { ...found, isModule: loaded.get(found.file)! };
}

function scriptInDebugger(scriptId: string): Script {
  const { scriptSource } = withDebugger((connected) =>
    ask<Debugger.GetScriptSourceReturnType>(connected, 'Debugger.getScriptSource', { scriptId }),
  );
  return { file: fileOfScript(scriptId), text: scriptSource, isModule: moduleIds.has(scriptId) };
}

/** The file and text of a script. The first question about each takes milliseconds. */
export function readScript(scriptId: string): Script {
  let script = scripts.get(scriptId);
  if (!script)
    scripts.set(scriptId, (script = scriptAtHand(scriptId) ?? scriptInDebugger(scriptId)));
  return script;
}

/** Deno's inspector answers only in a later tick, and Bun's shows no scopes. */
let works = isNode ? undefined : false;

/** Whether this runtime shows a closure's variables. Bun, Deno and `--permission` do not. */
export function canReadScopes(): boolean {
  if (works === undefined) {
    const probe = {};
    try {
      // A closure of this file would have the inspector list each of the library's variables.
      const close = evaluate('(probe) => () => probe') as (value: object) => object;
      works = scopesAround(close(probe)).scopes[0].probe === probe;
    } catch {
      works = false;
    }
  }
  return works;
}
