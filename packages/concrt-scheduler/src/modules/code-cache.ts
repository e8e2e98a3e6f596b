/**
 * Runs a CommonJS file from V8's code cache, which spares each thread most of the time that the
 * first call would take. The build writes the caches. Nothing is written at run time.
 *
 * A cache file is V8's data, and then the text that it was made from: V8 itself would accept any
 * text of the same length. On another version of Node, or under other V8 flags, the text is compiled.
 */
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Script, runInThisContext } from 'node:vm';
import { workerData } from 'node:worker_threads';
import type { ThreadData } from '../platform/threads';

/** Only Node's own loader runs a file as `runCached` does. A bundler's or jest's must do it itself. */
export const canRunCached = (entry: { filename?: string }): boolean =>
  entry.filename !== undefined && runInThisContext('globalThis') === globalThis;

export const cacheFileOf = (file: string, folder: string): string =>
  join(folder, `${basename(file)}.${process.version}-${process.platform}-${process.arch}.cache`);

function readCache(file: string, source: Buffer): Uint8Array | undefined {
  try {
    const bytes = readFileSync(cacheFileOf(file, __dirname));
    const end = bytes.length - source.length;
    return end > 0 && source.equals(bytes.subarray(end)) ? bytes.subarray(0, end) : undefined;
  } catch {
    return undefined;
  }
}

/** @param name what stacks call the script. Node 20 keeps the one that a cache was made with */
export function compileFile(name: string, source: Buffer, cachedData?: Uint8Array): Script {
  const text = `(function (exports, require, module, __filename, __dirname) {${source}\n})`;
  return new Script(text, { filename: name, cachedData });
}

/** The `module` that a file gets from `runCached`. */
interface CachedModule {
  readonly filename: string;
  readonly exports: object;
  readonly script: Script;
  /** Evaluated code can use `import()` only if the caller of `eval` came from Node's loader. */
  readonly evaluate: (text: string) => unknown;
}

/** @param given a cache that another thread has made of this file */
export function runCached(file: string, load: NodeJS.Require, given?: Uint8Array): object {
  const source = readFileSync(file);
  const script = compileFile(file, source, given ?? readCache(file, source));
  const evaluate = (text: string): unknown => (0, eval)(text);
  const module: CachedModule = { filename: file, exports: {}, script, evaluate };
  script.runInThisContext()(module.exports, load, module, file, dirname(file));
  return module.exports;
}

/** Runs the `runtime.js` beside this code. If the build's cache failed the root, a worker has the root's. */
export function runRuntime(load: NodeJS.Require): object {
  const file = join(__dirname, 'runtime.js');
  const given = (workerData as { concrtThread?: ThreadData } | null)?.concrtThread?.codeCache;
  return runCached(file, load, given?.file === file ? given.bytes : undefined);
}
