/** The one source of every bundler's plugin. */
import type { PluginBuild } from 'esbuild';
import type { Plugin } from 'rollup';
import { createUnplugin, type UnpluginBuildContext, type UnpluginOptions } from 'unplugin';
import type { Unit } from '../syntax/unit';
import { layerOf } from '../transform/library';
import { Build } from './build';
import type { Host } from './host';
import { bunHost, type BunConfig } from './hosts/bun';
import { esbuildHost, loaderFor } from './hosts/esbuild';
import { allowingChunks, rollupHost } from './hosts/rollup';
import { setUpWebpack, type Compiler } from './hosts/webpack';
import { vetOptions, type Options } from './options';
import { isOwnScript } from './program';
import { VIRTUAL_ID, layerId, parseId } from './virtual-ids';

const browserError = (cure: string): Error =>
  new Error(
    `concrt needs the threads of Node, Bun or Deno: browsers are not supported. ${cure}, or keep it out of this build.`,
  );

/** What a module becomes depends on the rest of the program. */
function forbidCaching(context: UnpluginBuildContext): void {
  const native = context.getNativeBuildContext?.();
  if (native?.framework === 'webpack') native.loaderContext?.cacheable(false);
}

function makePlugin(options: Options = {}, { framework }: { framework: string }): UnpluginOptions {
  vetOptions(options);
  const units = new Map<string, Unit | undefined>();
  let build: Build;
  let esbuild: PluginBuild;
  const start = (host: Host): void => void (build = new Build(host, options, units));
  // Its loaders check types, and may turn imports into `require`. So the plugin comes after them.
  const isWebpack = framework === 'webpack';
  // It has no hook to load a real file with a query, but shows a transform what that has become.
  const isTransformed = (id: string) => isWebpack && parseId(id)[1].kind !== 'layer';

  function resolveId(specifier: string): string | undefined {
    // Rollup's plugin for CommonJS has to resolve such a module itself.
    const isLeft = isWebpack || (build.host.lacksRequire && specifier.endsWith('.cjs'));
    if (VIRTUAL_ID.test(specifier)) return isLeft ? undefined : specifier;
    const layer = layerOf(specifier);
    if (layer && build.host.browserCure) throw browserError(build.host.browserCure);
    return layer && build.embedsLibrary ? layerId(layer) : undefined;
  }

  const rollup: Partial<Plugin> = {
    buildStart(input) {
      start(rollupHost(this, input));
    },
    resolveId: { order: 'pre', handler: resolveId },
    shouldTransformCachedModule: ({ id }) => isOwnScript(id) || undefined,
    // Rolldown calls this before the build starts, and needs no chunks.
    outputOptions: (output) =>
      build?.host.lacksRequire && build.hasPackages ? allowingChunks(output) : undefined,
    renderStart({ format }) {
      if (build.usesLibrary && /^(iife|umd|amd)$/.test(format))
        throw browserError("Set the format to 'es' or 'cjs'");
    },
  };

  return {
    name: 'concrt',
    enforce: isWebpack ? 'post' : 'pre',
    resolveId,
    loadInclude: (id) => VIRTUAL_ID.test(id) && !isTransformed(id),
    load(id) {
      forbidCaching(this);
      return build.load(id);
    },
    transformInclude: (id) =>
      VIRTUAL_ID.test(id) ? isTransformed(id) : isOwnScript(id) && !id.startsWith('\0'),
    transform: {
      order: 'pre',
      async handler(text, id) {
        forbidCaching(this);
        if (VIRTUAL_ID.test(id)) return build.load(id, text);
        if (build.host.browserCure) return undefined;
        const edited = await build.transform(text, id, (message) => this.warn(message));
        const map = edited?.generateMap({ source: id, hires: 'boundary', includeContent: true });
        return edited && { code: edited.toString(), map };
      },
    } as UnpluginOptions['transform'],
    esbuild: {
      onResolveFilter: /concrt/,
      onLoadFilter: /\.[cm]?[jt]sx?$/,
      loader: (_, id) => loaderFor(esbuild, id),
      setup(given) {
        esbuild = given;
        given.onStart(() => start(esbuildHost(given)));
      },
    },
    rollup,
    vite: { ...rollup, apply: 'build' } as UnpluginOptions['vite'],
    webpack: (compiler: unknown) => setUpWebpack(compiler as Compiler, start),
    bun: {
      setup(given: { config: BunConfig; onStart(run: () => void): void }) {
        given.onStart(() => start(bunHost(given.config)));
      },
    } as UnpluginOptions['bun'],
  };
}

export const plugins = createUnplugin<Options | undefined, false>(makePlugin);
