/** Has Node, or Deno, pass each module through the compiler, after every other tool has had its turn. */
import { promises } from 'node:fs';
import { Module, syncBuiltinESMExports, type LoadFnOutput } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileIfNeeded, fileAt, isOwnScript, loadCompiler } from './gate';
import { compileOutput } from './hooks';

type Load = (
  url: string,
  context: object,
  next: (url: string, context: object) => LoadFnOutput,
) => LoadFnOutput;

const loader = Module as unknown as {
  readonly prototype: { _compile(text: string, file: string, ...rest: unknown[]): unknown };
  register(...args: unknown[]): unknown;
  registerHooks?(hooks: { load: Load }): { deregister(): void };
};

/** Every tool that hooks `require` ends by calling this. */
function hookRequire(): void {
  const { _compile: original } = loader.prototype;
  loader.prototype._compile = function (text, file, ...rest) {
    return original.call(this, compileIfNeeded(text, file), file, ...rest);
  };
}

/** The hook that was registered last sees a module last. */
function repeatAfterOthers(
  name: 'register' | 'registerHooks',
  register: (original: never) => void,
): void {
  const original = (loader[name] as (...args: unknown[]) => unknown).bind(Module);
  Reflect.set(Module, name, (...args: unknown[]) => {
    const result = original(...args);
    register(original as never);
    return result;
  });
  syncBuiltinESMExports();
}

function hookOnThisThread(): void {
  const load: Load = (url, context, next) => compileOutput(url, next(url, context));
  let hooks = loader.registerHooks!({ load });
  repeatAfterOthers('registerHooks', (register: NonNullable<typeof loader.registerHooks>) => {
    hooks.deregister();
    hooks = register({ load });
  });
}

/** Before Node 22.15 a hook needs a thread, which takes 70 ms. Without one, Node reads a module here. */
function hookReading(): void {
  const { readFile } = promises;
  function readModule(...args: Parameters<typeof readFile>): Promise<string | Buffer> {
    const [url] = args;
    const file = url instanceof URL ? fileAt(url.href) : '';
    const isLoading =
      isOwnScript(file) &&
      new Error().stack?.includes('at getSource (node:internal/modules/esm/load');
    const read = readFile(...args);
    return isLoading ? read.then((bytes) => compileIfNeeded(bytes.toString(), file)) : read;
  }
  promises.readFile = readModule as typeof readFile;
}

function hookOnLoadersThread(): void {
  const hooks = pathToFileURL(join(__dirname, 'hooks.js'));
  const { moduleLoadList } = process as { moduleLoadList?: string[] };
  function hookWith(register: typeof loader.register): void {
    register(hooks);
    // While that thread does the same. Compiled code needs the library's hooks from its first line.
    loadCompiler();
  }
  if (moduleLoadList?.includes('NativeModule internal/modules/esm/hooks'))
    hookWith(loader.register);
  else hookReading();
  repeatAfterOthers('register', hookWith);
}

export function hookNode(): void {
  hookRequire();
  if (loader.registerHooks) hookOnThisThread();
  else hookOnLoadersThread();
}
