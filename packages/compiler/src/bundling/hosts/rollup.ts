/** Rollup, and Vite with Rollup or Rolldown inside. */
import { basename, dirname } from 'node:path';
import type { NormalizedInputOptions, OutputOptions, PluginContext } from 'rollup';
import type { Host } from '../host';

interface ViteEnvironment {
  readonly config: {
    readonly root: string;
    readonly consumer: string;
    readonly ssr?: { readonly target?: string };
  };
}

export function rollupHost(context: PluginContext, { input }: NormalizedInputOptions): Host {
  const vite = (context as { environment?: ViteEnvironment }).environment?.config;
  const isForBrowser = vite?.consumer === 'client' || vite?.ssr?.target === 'webworker';
  const lacksRequire = !('rolldownVersion' in context.meta);
  const emitChunk = (id: string) =>
    `import.meta.ROLLUP_FILE_URL_${context.emitFile({ type: 'chunk', id, name: 'concrt', preserveSignature: 'strict' })}`;
  return {
    root: vite?.root ?? process.cwd(),
    browserCure: isForBrowser ? 'Build for Node, with build.ssr' : undefined,
    ownFile: 'import.meta.url',
    entries: () => [Object.values(input)],
    async resolve(specifier, importer, form) {
      // For an import, Rollup's plugin for CommonJS would load the module, and so wait for this one.
      const custom = { 'node-resolve': { isRequire: lacksRequire || form === 'require' } };
      const found = await context
        .resolve(specifier, importer, { isEntry: !importer, custom })
        .catch(() => null);
      return found?.external ? 'external' : found ? { file: found.id } : undefined;
    },
    emitChunk,
    lacksRequire,
  };
}

/** Rollup runs every module of a chunk, so a package that a worker loads must be a chunk of its own. */
export function allowingChunks(output: OutputOptions): OutputOptions {
  const { file, ...rest } = output;
  const place = file ? { dir: dirname(file), entryFileNames: basename(file) } : {};
  const extension = /\.[cm]js$/.exec(String(file ?? output.entryFileNames))?.[0];
  const chunks =
    extension && !output.chunkFileNames ? { chunkFileNames: `[name]-[hash]${extension}` } : {};
  return { ...rest, ...place, ...chunks, inlineDynamicImports: false };
}
