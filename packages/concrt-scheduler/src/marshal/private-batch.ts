import { privateKeysOf, readPrivates, type PrivatePlace } from '../closure/privates';
import { USUAL_ATTRIBUTES } from '../values/format';
import type { Property } from '../values/properties';

/** Reads the private fields of all the instances that an encoder has met, in one visit to the inspector. */
export class PrivateBatch {
  private readonly expected: PrivatePlace[] = [];
  private readonly values = new Map<object, Map<PropertyKey, unknown>>();

  expect(object: object): void {
    for (const key of privateKeysOf(object)) this.expected.push([object, key]);
  }

  describe(object: object, key: PropertyKey): Property {
    if (!this.values.has(object)) {
      if (typeof object === 'function') this.expect(object);
      const places = this.expected.splice(0);
      readPrivates(places).forEach((value, index) => {
        const [holder, name] = places[index];
        this.values.set(holder, (this.values.get(holder) ?? new Map()).set(name, value));
      });
    }
    return { key, attributes: USUAL_ATTRIBUTES, values: [this.values.get(object)!.get(key)] };
  }
}
