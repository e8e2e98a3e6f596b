/** Replacements for the helpers that tools inject, whose originals cannot or need not travel. */

const counters: object = new Proxy({}, { get: () => [], set: () => true });

/** Istanbul's counters are written to on every line. Counts from a copy are thrown away. */
export const coverageSink = (): object => counters;

/** esbuild's `keepNames` helper, which would otherwise have to be in every capture list. */
export const keepName = (target: object, value: string): object =>
  Object.defineProperty(target, 'name', { value, configurable: true });

export function standInFor(name: string): object | undefined {
  if (name === '__name') return keepName;
  return /^cov_[0-9a-z]{8,}$/.test(name) ? coverageSink : undefined;
}
