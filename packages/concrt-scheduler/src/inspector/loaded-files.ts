/**
 * Finds a function's script among the files that Node has loaded. The debugger can name any script,
 * but enabling it takes 50 ms in the smallest program. So it is left for the cases of doubt, in
 * which these functions give no answer.
 */
import { statSync } from 'node:fs';
import { Module } from 'node:module';
import { performance } from 'node:perf_hooks';
import { textOf } from '../base/objects';
import { hasLoadedPart } from '../modules/builtins';
import { pathOf } from '../modules/packages';
import { hasCopies } from '../modules/script-names';
import { readText } from '../platform/files';
import { realGlobal } from '../platform/host';
import { scopesAround, type ScriptPosition, type Variables } from './slots';

/** A function's text, and the position that V8 gives for it, which lies inside that text. */
export interface Sample {
  readonly text: string;
  readonly position: ScriptPosition;
}

type LoadCache = Map<string, Record<string, { readonly module?: object } | undefined>>;

const internals = Module as unknown as {
  readonly _extensions: Record<string, object>;
  readonly prototype: { readonly _compile: object };
  readonly register: object;
  readonly registerHooks?: object;
};

const JAVASCRIPT = /\.[cm]?js$/;
const NO_SCRIPT = /\.(json|node)$/;
const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

/** The variables of the part of Node that a function was written in. */
const variablesBeside = (fn: object): Variables => scopesAround(fn).scopes.at(-1) ?? {};

/** Whether anything but Node's own loaders may have had a say in a script's text. */
function hasHooks(): boolean {
  const { _extensions, prototype, registerHooks } = internals;
  return (
    globalThis !== realGlobal ||
    !textOf(_extensions['.js']).includes('StringPrototypeEndsWith(') ||
    !textOf(prototype._compile).includes('wrapSafe(') ||
    '.cjs' in _extensions ||
    hasLoadedPart('internal/modules/esm/hooks') ||
    (!!registerHooks && (variablesBeside(registerHooks).loadHooks as unknown[]).length > 0)
  );
}

function listFiles(): Map<string, boolean> | undefined {
  const variables = variablesBeside(internals.register);
  if (!('cascadedLoader' in variables)) return undefined;
  const loader = variables.cascadedLoader as { readonly loadCache: LoadCache } | undefined;
  const files = new Map(Object.keys(require.cache).map((file) => [file, false]));
  for (const [url, { javascript: job }] of loader ? loader.loadCache : []) {
    if (!url.startsWith('file:') || job?.module === undefined) continue;
    // Node wraps a CommonJS file in a module that has no text, and so no source map.
    if ('sourceMapURL' in job.module) files.set(pathOf(url), true);
    else if (!files.has(pathOf(url))) return undefined;
  }
  return files;
}

/** Each file that this thread has imported or required, and whether it is an ES module. */
export function loadedFiles(): Map<string, boolean> | undefined {
  try {
    return hasHooks() ? undefined : listFiles();
  } catch {
    // This version of Node keeps its lists elsewhere.
    return undefined;
  }
}

function holds(source: string, { text, position: { line, column } }: Sample): boolean {
  LINE_BREAK.lastIndex = 0;
  for (let passed = 0; passed < line; passed++) if (!LINE_BREAK.test(source)) return false;
  const offset = LINE_BREAK.lastIndex + column;
  const start = source.lastIndexOf(text, offset);
  return start >= 0 && offset < start + text.length;
}

/** The one file that has the function at its position, if it is still as it was loaded. */
export function fileHolding(
  sample: Sample,
  files: Iterable<string>,
): { file: string; text: string } | undefined {
  const found: { file: string; text: string }[] = [];
  for (const file of files) {
    const text = NO_SCRIPT.test(file) ? '' : readText(file);
    if (text.includes(sample.text) && holds(text, sample)) found.push({ file, text });
  }
  if (found.length !== 1) return undefined;
  const [{ file }] = found;
  const changedAt = statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
  const isAsLoaded = changedAt < performance.timeOrigin && JAVASCRIPT.test(file);
  return isAsLoaded && !hasCopies(file) ? found[0] : undefined;
}
