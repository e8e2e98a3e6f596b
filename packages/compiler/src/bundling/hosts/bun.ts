import { dirname, resolve } from 'node:path';
import { packageNameIn } from '@concrt/scheduler/compiler';
import type { Host } from '../host';

/** The parts of Bun's own that are used here. */
export interface BunConfig {
  readonly entrypoints: readonly string[];
  readonly target?: string;
  readonly format?: string;
  readonly bytecode?: boolean;
  readonly splitting?: boolean;
  readonly external?: readonly string[];
  readonly packages?: string;
  readonly compile?: unknown;
}

declare const Bun: { resolveSync(specifier: string, folder: string): string };

function isExternal(specifier: string, { external = [], packages }: BunConfig): boolean {
  const name = packageNameIn(specifier);
  const matches = (pattern: string) => {
    const [head, tail] = pattern.split('*');
    if (tail === undefined) return pattern === specifier || pattern === name;
    return specifier.startsWith(head) && specifier.endsWith(tail);
  };
  return (packages === 'external' && name !== undefined) || external.some(matches);
}

export function bunHost(config: BunConfig): Host {
  const { entrypoints, splitting, compile, target = compile ? 'bun' : 'browser' } = config;
  return {
    root: process.cwd(),
    browserCure: target === 'browser' ? "Set target: 'bun' or 'node'" : undefined,
    // It writes the source's path for `__filename`.
    ownFile: config.format === 'cjs' || config.bytecode ? undefined : 'import.meta.url',
    isSplitting: splitting,
    entries: () => (splitting ? [entrypoints] : entrypoints.map((entry) => [entry])),
    async resolve(specifier, importer) {
      if (importer === undefined) return { file: resolve(specifier) };
      if (isExternal(specifier, config)) return 'external';
      try {
        return { file: Bun.resolveSync(specifier, dirname(importer)) };
      } catch {
        return undefined;
      }
    },
  };
}
