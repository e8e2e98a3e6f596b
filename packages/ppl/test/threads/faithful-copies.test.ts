import { sharedArray } from '@concrt/ppl';
import fc from 'fast-check';
import { elsewhere } from '../../../../test/support/threads';

/** Every descriptor of everything that a value leads to, as plain data. Runs no getter. */
function dissect(value, seen: unknown[] = []) {
  if (Object(value) !== value)
    return `${typeof value} ${Object.is(value, -0) ? '-0' : String(value)}`;
  if (seen.includes(value)) return `seen ${seen.indexOf(value)}`;
  seen.push(value);
  if (typeof value === 'function') return String(value);
  const tag = Object.prototype.toString.call(value);
  const inside = /Map|Set/.test(tag) ? [...value] : /Date|RegExp/.test(tag) ? [String(value)] : [];
  return {
    tag,
    type: Object.getPrototypeOf(value)?.constructor.name,
    isExtensible: Object.isExtensible(value),
    inside: inside.map((each) => dissect(each, seen)),
    properties: Reflect.ownKeys(value).map((key) => [
      String(key),
      ...Object.entries(Object.getOwnPropertyDescriptor(value, key)!).map(([part, each]) => [
        part,
        dissect(each, seen),
      ]),
    ]),
  };
}

class Point {
  x = 1;
}

test('any value arrives equal in every descriptor', () => {
  const flags = { enumerable: fc.boolean(), configurable: fc.boolean() };
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { depthSize: 'small', maxDepth: 3 },
      fc.oneof(
        fc.double(),
        fc.string({ unit: 'binary' }),
        fc.bigInt(),
        fc.constantFrom(null, undefined, true),
      ),
      tie('dressed'),
      tie('dressed'),
    ),
    bare: fc.oneof(
      fc.constant(0).map(() => Object.create(null)),
      fc.constant(0).map(() => new Point()),
      fc.dictionary(fc.string(), tie('value'), { maxKeys: 3 }),
      fc.sparseArray(tie('value'), { maxLength: 6 }),
      fc.array(fc.double(), { maxLength: 80, size: 'max' }),
      fc
        .array(fc.tuple(tie('value'), tie('value')), { maxLength: 2 })
        .map((pairs) => new Map(pairs)),
      fc.array(tie('value'), { maxLength: 2 }).map((items) => new Set(items)),
      fc.date(),
      fc.float64Array(),
      fc.nat(4).map((length) => sharedArray(Int16Array, length)),
      fc.constantFrom('g', 'iy').map((letters) => new RegExp('a+', letters)),
    ),
    descriptor: fc.oneof(
      fc.record({ ...flags, writable: fc.boolean(), value: tie('value') }),
      fc.record({ ...flags, get: fc.constant(() => 1) }),
    ),
    dressed: fc
      .tuple(
        tie('bare'),
        fc.array(
          fc.tuple(fc.constantFrom<PropertyKey>('width', '1', Symbol.for('s')), tie('descriptor')),
          { maxLength: 2 },
        ),
        fc.constantFrom('none', 'none', 'preventExtensions', 'seal', 'freeze'),
      )
      .map(([bare, properties, lock]) => {
        const object = bare as object;
        for (const [key, descriptor] of properties)
          Reflect.defineProperty(object, key, descriptor!);
        return lock === 'none' || ArrayBuffer.isView(object) ? object : Object[lock](object);
      }),
  }));
  const property = fc.property(value, (sent) => {
    expect(elsewhere(() => JSON.stringify(dissect(sent), null, 1))).toBe(
      JSON.stringify(dissect(sent), null, 1),
    );
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test('a long view keeps its named properties', () => {
  const image = Object.assign(sharedArray(Uint8Array, 1_000_000), { width: 1000 });
  const widthOf = (picture: { width: number }) => picture.width;
  expect(elsewhere(() => image.width)).toBe(1000);
  expect(elsewhere(() => widthOf(image))).toBe(1000);
});

test("an array's getter runs where it is read", () => {
  let calls = 0;
  const list = Object.defineProperty([1, 2], 0, { get: () => calls + 10 });
  const watched = Object.defineProperty([1, 2], 1, { get: () => ++calls });
  expect(elsewhere(() => [list[0], watched.length])).toEqual([10, 2]);
  expect(calls).toBe(0);
});

test('a function keeps the prototypes that it was given', () => {
  function Shape() {}
  Shape.prototype = { area: () => 4 };
  const callable = Object.setPrototypeOf(() => 1, { unit: 'm' });
  expect(elsewhere(() => [new Shape().area(), callable(), callable.unit])).toEqual([4, 1, 'm']);
});

test('a view that tracks its length does so there', () => {
  const buffer = new SharedArrayBuffer(2, { maxByteLength: 8 });
  const [tracking, fixed] = [new Uint8Array(buffer), new Uint8Array(buffer, 0, 2)];
  const lengths = elsewhere(() => {
    buffer.grow(4);
    tracking[3] = 9;
    return [tracking.length, fixed.length];
  });
  expect([lengths, tracking[3]]).toEqual([[4, 2], 9]);
});
