/**
 * The fastest natural serial sum of two vectors: V8 compiles a module's constants into the loop.
 * Import it with `?length=`, since the arrays must be made as it loads.
 */
const length = Number(new URL(import.meta.url).searchParams.get('length'));
const a = new Float64Array(length);
const b = new Float64Array(length);
const c = new Float64Array(length);

export const vectors: readonly Float64Array[] = [a, b, c];

export function add(): void {
  for (let i = 0; i < length; i++) c[i] = a[i] + b[i];
}
