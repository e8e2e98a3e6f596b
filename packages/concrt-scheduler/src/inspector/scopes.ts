import type { Debugger, Runtime, Session } from 'node:inspector';
import { noteEsModule, pathOf } from '../modules/packages';
import { MAILBOX, ask, mailbox, valuesOf, withSession } from './session';

/** The variables of one lexical scope. */
export type Variables = Record<string, unknown>;

/** Where a function's parameter list begins. Lines and columns count from 0. */
export interface ScriptPosition {
  readonly scriptId: string;
  readonly line: number;
  readonly column: number;
}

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

/** The values of a function's internal slots, and its position if it has source. */
function readSlots(fn: object, slots: string[]): [unknown[], ScriptPosition | undefined] {
  const box = mailbox();
  box.subject = fn;
  try {
    return withSession((connected) => {
      const { objectId } = ask<Runtime.EvaluateReturnType>(connected, 'Runtime.evaluate', {
        expression: `${MAILBOX}.subject`,
      }).result;
      const { internalProperties = [] } = ask<Runtime.GetPropertiesReturnType>(
        connected,
        'Runtime.getProperties',
        { objectId, ownProperties: true },
      );
      const slot = (name: string) => internalProperties.find((each) => each.name === name)?.value;
      const values = valuesOf(
        connected,
        slots.map((name) => slot(name) ?? {}),
        objectId,
      );
      const at = slot('[[FunctionLocation]]')?.value as Debugger.Location | undefined;
      return [
        values,
        at && { scriptId: at.scriptId, line: at.lineNumber, column: at.columnNumber ?? 0 },
      ];
    });
  } finally {
    box.subject = undefined;
  }
}

/** The scopes around a function, innermost first and without the global one. */
export function readScopes(fn: object): { scopes: Variables[]; position?: ScriptPosition } {
  const [[list], position] = readSlots(fn, ['[[Scopes]]']);
  const entries = Array.from((list ?? []) as ArrayLike<{ object: Variables }>);
  return { scopes: entries.slice(0, -1).map((entry) => entry.object), position };
}

/** What `bind` was given, or undefined if the function is not a bound one. */
export function readBound(fn: object): BoundParts | undefined {
  const slots = ['[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]'];
  const [[target, self, args]] = readSlots(fn, slots);
  if (typeof target !== 'function') return undefined;
  return { target, self, args: Array.from(args as ArrayLike<unknown>) };
}

/** Runs an action with the debugger enabled, which takes milliseconds. */
export function withDebugger<Result>(use: (connected: Session) => Result): Result {
  return withSession((connected) => {
    connected.on('Debugger.scriptParsed', ({ params: { scriptId, url, isModule } }) => {
      if (url === '' || files.has(scriptId)) return;
      files.set(scriptId, pathOf(url));
      if (!isModule) return;
      moduleIds.add(scriptId);
      noteEsModule(pathOf(url));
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

/** Grows whenever the debugger has shown new files. */
export const knownFileCount = (): number => files.size;

export const knownFiles = (): string[] => [...files.values()];

/** The file and text of a script. The first question about each takes milliseconds. */
export function readScript(scriptId: string): Script {
  let script = scripts.get(scriptId);
  if (script) return script;
  const { scriptSource } = withDebugger((connected) =>
    ask<Debugger.GetScriptSourceReturnType>(connected, 'Debugger.getScriptSource', { scriptId }),
  );
  script = { file: fileOfScript(scriptId), text: scriptSource, isModule: moduleIds.has(scriptId) };
  scripts.set(scriptId, script);
  return script;
}

let works: boolean | undefined;

/** Whether this runtime shows a closure's variables. Bun and `--permission` do not. */
export function canReadScopes(): boolean {
  if (works === undefined) {
    const probe = {};
    try {
      works = Object.values(readScopes(() => probe).scopes[0]).includes(probe);
    } catch {
      works = false;
    }
  }
  return works;
}
