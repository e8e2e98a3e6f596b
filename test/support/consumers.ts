/** Projects that install the library and use it as its README says. */
import { join } from 'node:path';
import ts from 'typescript';
import { type Options, ROOT, node, npm, succeed } from './processes';
import { FIXTURES, emptyFolder, read, write } from './projects';

export const LAYERS = ['scheduler', 'ppl', 'agents-lite'];

export async function install(specifiers: string[], options?: Options) {
  const folder = emptyFolder();
  write(folder, { 'package.json': {} });
  const command = npm('install', '--prefer-offline', '--no-audit', ...specifiers);
  await succeed(folder, command, options);
  return folder;
}

/** A fixture's text, with the packages under the given prefix. */
const sourceOf = (file: string, prefix: string) =>
  read(join(FIXTURES, 'layers'), file).replaceAll('@concrt/', prefix);

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  module: ts.ModuleKind.Node16,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2022.d.ts'],
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules', '@types')],
};

// Parsing the standard library and Node's types is most of a compilation's time.
const parsed = new Map<string, ts.SourceFile | undefined>();
const host = ts.createCompilerHost(OPTIONS);
const { getSourceFile } = host;
host.getSourceFile = (file, ...rest) => {
  if (!parsed.has(file)) parsed.set(file, getSourceFile(file, ...rest));
  return parsed.get(file);
};

/**
 * Compiles the program of each layer as ESM and as CommonJS.
 * @returns the type errors, in the programs and in the installed declarations
 */
export function compile(folder: string, layers: string[], prefix: string) {
  const files = layers.flatMap((layer) =>
    ['mts', 'cts'].map((extension) => {
      // Were the types `any`, this would compile.
      const proof = `import * as all from '${prefix}${layer}';
        export const isTyped: 0 extends 1 & typeof all.SharedCell ? never : true = true;`;
      write(folder, { [`${layer}.${extension}`]: sourceOf(`${layer}.ts`, prefix) + proof });
      return join(folder, `${layer}.${extension}`);
    }),
  );
  const program = ts.createProgram(files, OPTIONS, host);
  const errors = program
    .getSourceFiles()
    .filter(({ fileName }) => join(fileName).startsWith(folder))
    .flatMap((file) => ts.getPreEmitDiagnostics(program, file));
  program.emit();
  return ts.formatDiagnostics(errors, host);
}

/** What a layer's compiled program prints, by `import` and by `require`. */
export const runBothWays = (folder: string, layer: string) =>
  Promise.all(['mjs', 'cjs'].map((extension) => succeed(folder, node(`${layer}.${extension}`))));

export function runMixed(folder: string, prefix: string) {
  write(folder, { 'mixed.mjs': sourceOf('mixed.mjs', prefix) });
  return succeed(folder, node('mixed.mjs'));
}
