/**
 * A map from objects to values that is kept on the objects, as a private field. V8's quick
 * collections keep all of a `WeakMap`'s values, so each copied closure would reach the old space.
 */
export interface HiddenField<Value> {
  get(key: object): Value | undefined;
  set(key: object, value: Value): void;
}

/** A constructor that returns its argument, so that a subclass adds its fields to that. */
export const Adopting = function (target: object) {
  return target;
} as unknown as new (target: object) => object;

export function makeHiddenField<Value>(): HiddenField<Value> {
  const ofFrozen = new WeakMap<object, Value>();
  return class Field extends Adopting {
    #value: Value | undefined;

    static get(key: object): Value | undefined {
      return #value in key ? key.#value : ofFrozen.get(key);
    }

    static set(key: object, value: Value): void {
      if (#value in key) key.#value = value;
      else if (Object.isExtensible(key)) new Field(key).#value = value;
      else ofFrozen.set(key, value);
    }
  };
}
