/** The order in which a typed array sorts itself, from a sort that only knows `<`. */
import { kernelsFor, type Keys } from './kernels';

/** `<` cannot place NaN, or tell -0 from 0. So NaNs go last beforehand, and zeros are redone after. */
export function sortNumerically(keys: Keys, sort: (comparable: Keys) => void): void {
  if (!keys[Symbol.toStringTag].startsWith('Float')) return sort(keys);
  let end = keys.length;
  let negativeZeros = 0;
  for (let at = end - 1; at >= 0; at--) {
    const key = keys[at];
    if (key !== key) {
      keys[at] = keys[--end];
      keys[end] = key;
    } else if (key === 0 && 1 / key < 0) {
      negativeZeros++;
    }
  }
  sort(keys.subarray(0, end));
  if (negativeZeros === 0) return;
  const [first, last] = [false, true].map((isAfter) =>
    kernelsFor(keys, undefined).search(keys, 0, end, 0, isAfter),
  );
  keys.fill(0, first, last).fill(-0, first, first + negativeZeros);
}
