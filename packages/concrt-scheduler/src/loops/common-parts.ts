import { addressOf } from '../identity/addresses';
import { types } from '../platform/host';
import { classify } from '../values/classify';
import { Tag } from '../values/format';
import { isPartOfPool } from '../values/pools';

function isInstance(object: object): boolean {
  try {
    return classify(object) === Tag.instance;
  } catch {
    // Its slice will say why it cannot travel.
    return false;
  }
}

/** What every slice would otherwise bring anew: the items' class, or a buffer that they all view. */
export function commonTo(items: ArrayLike<unknown>): unknown[] {
  const [first, last] = [items[0], items[items.length - 1]];
  if (typeof last !== 'object' || last === null || types.isProxy(last) || addressOf(last))
    return [];
  if (!ArrayBuffer.isView(last)) return isInstance(last) ? [Object.getPrototypeOf(last)] : [];
  const isCommon = ArrayBuffer.isView(first) && first.buffer === last.buffer;
  return isCommon && !isPartOfPool(last) ? [last.buffer] : [];
}
