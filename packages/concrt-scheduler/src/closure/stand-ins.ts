/** Replacements for the helpers that tools inject, whose originals cannot or need not travel. */
import { PRIVATE_MEMBER } from '../analysis/surroundings';
import type { Demand } from '../analysis/uses';
import { types } from '../platform/host';
import { privateMember } from './privates';

const branchCounters = new Proxy({}, { get: () => [] });
const counters = new Proxy({}, { get: (_, key) => (key === 'b' ? branchCounters : []) });

/** Istanbul's counters are written to on every line. Counts from a copy are thrown away. */
export const coverageSink = (): object => counters;

/** esbuild's `keepNames` helper, which would otherwise have to be in every capture list. */
export const keepName = (target: object, value: string): object =>
  Object.defineProperty(target, 'name', { value, configurable: true });

export function standInFor(name: string): object | undefined {
  if (name === '__name') return keepName;
  if (name === PRIVATE_MEMBER) return privateMember;
  return /^cov_[0-9a-z]{6,}$/.test(name) ? coverageSink : undefined;
}

/** Vitest hands a CommonJS module to its importer as a Proxy, whose traps are the loader's own. */
export function withoutLoaderProxy(name: string, value: unknown, demand: Demand): unknown {
  if (!/^__vi(te_ssr)?_import_\d+__$/.test(name) || !types.isProxy(value)) return value;
  const module = value as Record<string, unknown>;
  const keys = demand.whole ? Object.keys(module) : [...demand.properties.keys()];
  // `default` is how a built-in is recognised, so that each thread uses its own.
  const exported = Object.fromEntries(['default', ...keys].map((key) => [key, module[key]]));
  return Object.defineProperty(exported, '__esModule', { value: true });
}
