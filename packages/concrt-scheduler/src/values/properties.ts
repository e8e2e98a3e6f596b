/** Reads and writes single properties exactly, running no getter or setter of the user's. */
import type { Analysis } from '../analysis/analysis';
import { textOf } from '../base/objects';
import { readExport } from '../identity/module-objects';
import { Attribute, USUAL_ATTRIBUTES } from './format';

export interface Property {
  readonly key: PropertyKey;
  readonly attributes: number;
  /** The value, or the getter and the setter. */
  readonly values: readonly unknown[];
}

export function describeProperty(object: object, key: PropertyKey, isModule: boolean): Property {
  if (isModule && typeof key === 'string' && key !== '__esModule') {
    return { key, attributes: USUAL_ATTRIBUTES, values: [readExport(object, key)] };
  }
  const descriptor = Object.getOwnPropertyDescriptor(object, key)!;
  const isAccessor = !('value' in descriptor);
  const attributes =
    (descriptor.writable ? Attribute.writable : 0) |
    (descriptor.enumerable ? Attribute.enumerable : 0) |
    (descriptor.configurable ? Attribute.configurable : 0) |
    (isAccessor ? Attribute.accessor : 0);
  return {
    key,
    attributes,
    values: isAccessor ? [descriptor.get, descriptor.set] : [descriptor.value],
  };
}

export function defineProperty(object: object, { key, attributes, values }: Property): void {
  const enumerable = (attributes & Attribute.enumerable) !== 0;
  const configurable = (attributes & Attribute.configurable) !== 0;
  const contents =
    attributes & Attribute.accessor
      ? ({ get: values[0], set: values[1] } as PropertyDescriptor)
      : { value: values[0], writable: (attributes & Attribute.writable) !== 0 };
  Object.defineProperty(object, key, { ...contents, enumerable, configurable });
}

/** A test for the members that rebuilding `fn` makes by itself, on it or on its prototype. */
export function declaredBy(
  fn: object,
  { isClass }: Analysis,
): (holder: object, key: PropertyKey) => boolean {
  const text = isClass ? textOf(fn) : '';
  const isMember = (part: unknown) => typeof part === 'function' && text.includes(textOf(part));
  return (holder, key) => {
    const { attributes, values } = describeProperty(holder, key, false);
    if (key === 'constructor' && values[0] === fn) return true;
    const parts = values.filter((part) => part !== undefined);
    return !(attributes & Attribute.enumerable) && parts.length > 0 && parts.every(isMember);
  };
}
