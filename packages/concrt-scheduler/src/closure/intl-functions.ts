/** Finds the `Intl` object behind `collator.compare` or `formatter.format`, which V8 does not show. */
import { ownValue } from '../base/objects';
import { instancesOf } from '../inspector/frames';

const owners = new WeakMap<object, object>();

const keyFor = (owner: object): string => ('compare' in owner ? 'compare' : 'format');

/** Travels in such a function's place, bound to a copy of its owner. */
export function callIntl(this: object, ...args: unknown[]): unknown {
  return (Reflect.get(this, keyFor(this)) as (...args: unknown[]) => unknown)(...args);
}

function isOwnerOf(fn: object, candidate: unknown): boolean {
  try {
    return Reflect.get(candidate as object, keyFor(candidate as object)) === fn;
  } catch {
    return false;
  }
}

/** The function keeps its owner alive, so that is among the heap's instances. Takes a full collection. */
export function intlOwnerOf(fn: object): object | undefined {
  const types =
    ownValue(fn, 'length') === 2 ? [Intl.Collator] : [Intl.NumberFormat, Intl.DateTimeFormat];
  for (const type of types) {
    const owner = owners.get(fn) ?? instancesOf(type.prototype).find((each) => isOwnerOf(fn, each));
    if (owner === undefined) continue;
    owners.set(fn, owner);
    return owner;
  }
  return undefined;
}
