import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DENYING_INSPECTOR, IS_THOROUGH, REGISTER } from '../support/compiled';
import { ROOT, node, run } from '../support/processes';

const ALL_WAYS = ['compiled and denied', 'compiled', 'bundled', 'bundled and denied'];

export const COMPILED_WAYS = IS_THOROUGH ? ALL_WAYS : ALL_WAYS.slice(0, 1);

function buildScript(program: string, outfile: string) {
  const isModule = program.endsWith('.mjs');
  const banner = `import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);`;
  const options = {
    entryPoints: [program],
    outfile,
    bundle: true,
    minify: true,
    // The programs print the names of their classes.
    keepNames: true,
    platform: 'node',
    ...(isModule && { format: 'esm', banner: { js: banner } }),
  };
  return `const load = require('node:module').createRequire(${JSON.stringify(join(ROOT, 'any'))});
    const plugins = [load('@concrt/compiler/esbuild')()];
    load('esbuild').build({ ...${JSON.stringify(options)}, plugins }).catch(() => process.exit(1));`;
}

/** Undefined if the build refuses the program. */
export async function commandFor(way: string, folder: string, program: string) {
  const flags = way.includes('denied') ? DENYING_INSPECTOR : [];
  if (way.startsWith('compiled')) return node(...flags, '--import', REGISTER, program);
  writeFileSync(join(folder, 'build.cjs'), buildScript(program, `bundled-${program}`));
  const { status } = await run(folder, node('build.cjs'));
  return status === 0 ? node(...flags, `bundled-${program}`) : undefined;
}
