import { extname, dirname, resolve } from 'node:path';
import type { Loader, PluginBuild } from 'esbuild';
import type { Host } from '../host';

const KINDS = {
  declaration: 'import-statement',
  import: 'dynamic-import',
  require: 'require-call',
} as const;

export function esbuildHost(build: PluginBuild): Host {
  const {
    absWorkingDir = process.cwd(),
    entryPoints = [],
    platform = 'browser',
    splitting,
    format = platform === 'neutral' ? 'esm' : 'cjs',
    bundle,
  } = build.initialOptions;
  const entries = Object.values(entryPoints).map((entry: string | { in: string }) =>
    typeof entry === 'string' ? entry : entry.in,
  );
  return {
    root: absWorkingDir,
    browserCure: bundle && platform === 'browser' ? "Set platform: 'node'" : undefined,
    ownFile: format === 'esm' ? 'import.meta.url' : '__filename',
    isSplitting: splitting,
    entries: () => (splitting || !bundle ? [entries] : entries.map((entry) => [entry])),
    async resolve(specifier, importer, form) {
      if (importer && !bundle) return 'external';
      const from = importer
        ? { importer, resolveDir: dirname(importer), kind: KINDS[form] }
        : { resolveDir: absWorkingDir, kind: 'entry-point' as const };
      const found = await build.resolve(specifier, from);
      if (found.external) return 'external';
      if (found.errors.length === 0) return { file: found.path };
      // An entry needs no `./`.
      return importer ? undefined : { file: resolve(absWorkingDir, specifier) };
    },
  };
}

/** esbuild wants to be told what a file that a plugin has read is written in. */
export function loaderFor(build: PluginBuild, id: string): Loader {
  const extension = extname(id);
  return build.initialOptions.loader?.[extension] ?? (extension.replace(/^\.[cm]?/, '') as Loader);
}
