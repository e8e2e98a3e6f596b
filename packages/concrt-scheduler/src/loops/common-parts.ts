import type { Reads } from '../analysis/item-reads';
import { isObject, ownValue } from '../base/objects';
import { addressOf } from '../identity/addresses';
import { types } from '../platform/host';
import { classify } from '../values/classify';
import { SHORT_LIST, Tag } from '../values/format';
import { isPartOfPool } from '../values/pools';

function isInstance(object: object): boolean {
  try {
    return classify(object) === Tag.instance;
  } catch {
    // Its slice will say why it cannot travel.
    return false;
  }
}

function commonBuffer(one: unknown, other: unknown): unknown[] {
  if (!ArrayBuffer.isView(one) || !ArrayBuffer.isView(other)) return [];
  return one.buffer === other.buffer && !isPartOfPool(one) ? [one.buffer] : [];
}

function keysRead(item: object, reads: Reads | null): readonly string[] {
  if (reads) return reads.keys;
  return Array.isArray(item) && item.length > SHORT_LIST ? [] : Object.keys(item);
}

/**
 * What every slice would otherwise bring anew: the items' class, or a buffer that they or their
 * members all view.
 */
export function commonTo(items: ArrayLike<unknown>, reads: Reads | null): unknown[] {
  const [first, last] = [items[0], items[items.length - 1]];
  if (typeof last !== 'object' || last === null || types.isProxy(last) || addressOf(last))
    return [];
  if (ArrayBuffer.isView(last)) return commonBuffer(first, last);
  const keys = isObject(first) && !types.isProxy(first) ? keysRead(last, reads) : [];
  return [
    ...(isInstance(last) ? [Object.getPrototypeOf(last)] : []),
    ...keys.flatMap((key) => commonBuffer(ownValue(first as object, key), ownValue(last, key))),
  ];
}
