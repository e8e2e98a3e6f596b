import { dirname } from 'node:path';
import type { Host, Resolution } from '../host';
import { VIRTUAL_ID } from '../virtual-ids';

type Entries = Record<string, { readonly import?: readonly string[] }>;

interface ModuleFactory {
  create(
    data: object,
    callback: (
      error: unknown,
      result?: { module?: { resource?: string; externalType?: string } },
    ) => void,
  ): void;
}

/** The parts of webpack's own that are used here. */
export interface Compiler {
  readonly context: string;
  readonly platform: { readonly web?: boolean | null; readonly node?: boolean | null };
  readonly options: {
    readonly entry: Entries | (() => Promise<Entries>);
    readonly output: { readonly module?: boolean };
    readonly module: { readonly rules: object[] };
  };
  readonly webpack: {
    readonly dependencies: { readonly ModuleDependency: new (request: string) => object };
  };
  readonly hooks: {
    readonly thisCompilation: {
      tap(
        name: string,
        run: (compilation: object, parts: { normalModuleFactory: ModuleFactory }) => void,
      ): void;
    };
  };
}

function webpackHost(compiler: Compiler, factory: ModuleFactory): Host {
  const { context, options, platform, webpack } = compiler;
  return {
    root: context,
    browserCure: platform.web && !platform.node ? "Set target: 'node'" : undefined,
    ownFile: options.output.module ? 'import.meta.url' : '__filename',
    async entries() {
      const entries = typeof options.entry === 'function' ? await options.entry() : options.entry;
      return Object.values(entries).map((entry) => entry.import ?? []);
    },
    // The factory knows of externals, and the resolver does not.
    resolve(specifier, importer, form) {
      const dependency = new webpack.dependencies.ModuleDependency(specifier);
      Object.defineProperty(dependency, 'category', {
        value: form === 'require' ? 'commonjs' : 'esm',
      });
      const data = {
        context: importer ? dirname(importer) : context,
        contextInfo: { issuer: importer ?? '' },
        dependencies: [dependency],
      };
      return new Promise<Resolution>((settle) =>
        factory.create(data, (_, { module } = {}) =>
          settle(
            module?.externalType
              ? 'external'
              : module?.resource
                ? { file: module.resource }
                : undefined,
          ),
        ),
      );
    },
  };
}

export function setUpWebpack(compiler: Compiler, startBuild: (host: Host) => void): void {
  // Whatever their files are, and whatever those files' package says.
  compiler.options.module.rules.push({
    resourceQuery: VIRTUAL_ID,
    type: 'javascript/auto',
    sideEffects: true,
    parser: { importMeta: false, node: false },
  });
  compiler.hooks.thisCompilation.tap('concrt', (_, { normalModuleFactory }) =>
    startBuild(webpackHost(compiler, normalModuleFactory)),
  );
}
