/**
 * Runs the library inside a bundle. It is there as compressed text, since each thread must load it by
 * itself, and some of its functions travel as their source, which a minifier would rewrite.
 *
 * These functions travel as their source too, so they use no outside name but globals.
 */
import type { Worker, WorkerOptions } from 'node:worker_threads';

export interface Embedded {
  /** By a path such as `@concrt/ppl/dist/index.js`: its deflated text, in base 64. */
  readonly files: Readonly<Record<string, string>>;
  /** The path that each specifier of a package means. */
  readonly mains: Readonly<Record<string, string>>;
  /** The file of the bundle that has the table of modules, once that has run. */
  tableFile?: string;
}

export interface Library {
  load(specifier: string): unknown;
  /** @param file the URL or path of the table's own. Without it, the stack has to tell */
  provide(table: object, file?: string): void;
  /** On a worker it throws, so that no more of the bundle runs. */
  stopWorker(): void;
  requireChunk(url: string): unknown;
}

/** @param entry on a thread of the pool, the file to run */
export function startLibrary(embedded: Embedded, entry?: string): Library {
  const { getBuiltinModule } = process;
  const { Script } = getBuiltinModule('node:vm');
  const { posix, resolve } = getBuiltinModule('node:path');
  const { fileURLToPath, pathToFileURL } = getBuiltinModule('node:url');
  const threads = getBuiltinModule('node:worker_threads');
  const requireReal = getBuiltinModule('node:module').createRequire(resolve('any'));
  const FOLDER = '/[bundle]/node_modules/';
  const STOP = new Error('A worker runs no more of the bundle than its table of modules.');
  const modules = new Map<string, { exports: unknown }>();

  function startThread(file: string, options: WorkerOptions): Worker {
    const workerData = { ...(options.workerData as object), embedded, file };
    const given = `process.getBuiltinModule('node:worker_threads').workerData`;
    const text = `(${startLibrary})(${given}.embedded, ${given}.file)`;
    return new threads.Worker(text, { ...options, eval: true, workerData });
  }

  function run(path: string): unknown {
    if (modules.has(path)) return modules.get(path)!.exports;
    const filename = FOLDER + path;
    const source = getBuiltinModule('node:zlib').inflateRawSync(
      Buffer.from(embedded.files[path], 'base64'),
    );
    const cache = (
      threads.workerData as {
        concrtThread?: { codeCache?: { file: string; bytes: Buffer } };
      } | null
    )?.concrtThread?.codeCache;
    const script = new Script(
      `(function (exports, require, module, __filename, __dirname) {${source.toString()}\n})`,
      {
        filename,
        cachedData: cache?.file === filename ? cache.bytes : undefined,
      },
    );
    const module = { exports: {}, filename, script, embedding: { startThread } };
    const require = Object.assign((specifier: string) => load(specifier, path), {
      cache: requireReal.cache,
    });
    modules.set(path, module);
    script.runInThisContext()(module.exports, require, module, filename, posix.dirname(filename));
    return module.exports;
  }

  function load(specifier: string, from = ''): unknown {
    if (specifier.startsWith('./')) return run(posix.join(posix.dirname(from), specifier));
    if (specifier.startsWith(FOLDER)) return run(specifier.slice(FOLDER.length));
    return Object.hasOwn(embedded.mains, specifier)
      ? run(embedded.mains[specifier])
      : requireReal(specifier);
  }

  function provide(table: object, file?: string): void {
    const door = load('@concrt/scheduler/compiler') as typeof import('@concrt/scheduler/compiler');
    door.provideBundle(table as Parameters<typeof door.provideBundle>[0]);
    const isEmpty = Object.values(table).every((part: object) => Object.keys(part).length === 0);
    if (!isEmpty) embedded.tableFile ??= file ?? door.callSiteOf(provide).file;
  }

  function stopWorker(): void {
    if (entry !== undefined) throw STOP;
  }

  const library: Library = {
    load,
    provide,
    stopWorker,
    requireChunk: (url) => requireReal(fileURLToPath(url)),
  };
  if (entry === undefined) return library;
  // Node gives evaluated code these, and work would take them for the user's globals.
  for (const name of ['module', 'exports', 'require', '__filename', '__dirname'])
    Reflect.deleteProperty(globalThis, name);
  Object.defineProperty(globalThis, '$concrtLibrary', { value: library });
  const main = `@concrt/scheduler/dist/${entry}`;
  const { tableFile } = embedded;
  if (!tableFile || entry !== 'worker-main.js') run(main);
  else {
    void import(tableFile.startsWith('file:') ? tableFile : pathToFileURL(tableFile).href)
      .catch((error: unknown) => {
        if (error !== STOP) throw error;
      })
      .then(() => run(main));
  }
  return library;
}
