/** Lets the files that plainly need no compiling pass, without loading the compiler or the library. */
import { readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';

/** Where the library's packages lie side by side, if they are linked from a clone. */
const PACKAGES = join(__dirname, '../../..').replace(/[^\w]/g, '\\$&');

/** A script that is neither a package's nor the library's own. Bun takes only a pattern. */
export const OWN_SCRIPT = new RegExp(
  String.raw`^(?!.*[\\/]node_modules[\\/]|${PACKAGES}[\\/](concrt-scheduler|ppl|agents-lite|compiler)[\\/]dist[\\/]).*\.[cm]?[jt]sx?$`,
);
const LIBRARY_OR_OWN_FILE = /concrt|['"]\.\.?\//;

type Compiler = typeof import('./compile-loaded');

let compiler: Compiler | undefined;

/** Empty unless it is a `file:` URL. */
export const fileAt = (url = ''): string => (url.startsWith('file:') ? fileURLToPath(url) : '');

export const isOwnScript = (file: string): boolean => isAbsolute(file) && OWN_SCRIPT.test(file);

/** Not by `require`, whose hook in tsx would take 40 ms to scan it. */
export function loadCompiler(): Compiler {
  if (compiler) return compiler;
  const [filename, loaded] = [join(__dirname, 'compile-loaded.js'), { exports: {} }];
  const parameters = ['module', 'require', '__filename', '__dirname'];
  const run = compileFunction(readFileSync(filename, 'utf8'), parameters, { filename });
  run(loaded, require, filename, __dirname);
  return (compiler = loaded.exports as Compiler);
}

/** Gives the text back if it needs no change, or does not parse. */
export function compileIfNeeded(text: string, file: string): string {
  const mayNeed = isOwnScript(file) && (compiler !== undefined || LIBRARY_OR_OWN_FILE.test(text));
  return mayNeed ? loadCompiler().compileLoaded(text, file) : text;
}
