/**
 * Runs a CommonJS file from V8's code cache, which spares each thread most of the time that the
 * first call would take. The build writes the caches. Nothing is written at run time.
 *
 * A cache file is V8's data, and then the text that it was made from: V8 itself would accept any
 * text of the same length. On another version of Node, or under other V8 flags, the text is compiled.
 */
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Script, constants, runInThisContext } from 'node:vm';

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

export function compileFile(file: string, source: Buffer, cachedData?: Uint8Array): Script {
  return new Script(`(function (exports, require, module, __filename, __dirname) {${source}\n})`, {
    filename: file,
    cachedData,
    importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
}

/** The `module` that a file gets from `runCached`. */
export interface CachedModule {
  readonly filename: string;
  readonly exports: object;
  readonly script: Script;
}

/** @param given a cache that another thread has made of this file */
export function runCached(file: string, load: NodeJS.Require, given?: Uint8Array): object {
  const source = readFileSync(file);
  const script = compileFile(file, source, given ?? readCache(file, source));
  const module: CachedModule = { filename: file, exports: {}, script };
  script.runInThisContext()(module.exports, load, module, file, dirname(file));
  return module.exports;
}
