/**
 * Reads and writes `#private` members. A rebuilt or compiled class has accessors for its own; others
 * need the inspector. To the codec, a private field is a property with a special key.
 */
import { analysisOf } from '../analysis/analysis';
import type { ClassFacts } from '../analysis/classes';
import { CaptureError } from '../base/errors';
import { makeHiddenField } from '../base/hidden-field';
import { classOf, textOf } from '../base/objects';
import { readPrivateOf, writePrivateOf } from '../inspector/frames';
import { canReadScopes } from '../inspector/scopes';
import { marks, type Accessor } from './hooks';

type Accessors = Record<string, Accessor>;

export type PrivatePlace = readonly [object: object, key: PropertyKey];

const PREFIX = 'concrt private #';
const NONE: readonly never[] = [];

const accessorsOfClasses = makeHiddenField<Accessors>();
const compiledAccessors = makeHiddenField<Accessors>();
const chains = new WeakMap<object, readonly object[]>();

const keyFor = (name: string): symbol => Symbol.for(PREFIX + name);

export const isPrivateKey = (key: PropertyKey): boolean =>
  typeof key === 'symbol' && key.description?.startsWith(PREFIX) === true;

export const privateNameOf = (key: PropertyKey): string =>
  (key as symbol).description!.slice(PREFIX.length);

export function noteAccessors(type: object, accessors: object): void {
  accessorsOfClasses.set(type, accessors as Accessors);
}

export const isRebuiltClass = (type: object): boolean => accessorsOfClasses.get(type) !== undefined;

function accessorsOf(type: object): Accessors | undefined {
  const known = accessorsOfClasses.get(type) ?? compiledAccessors.get(type);
  const pairs = known ? undefined : marks.accessors.get(type)?.();
  if (pairs === undefined) return known;
  // A minifier renames private members too.
  const named = pairs.map((pair) => [/#([^\s;)}]+)/.exec(textOf(pair[0]))?.[1], pair]);
  compiledAccessors.set(type, Object.fromEntries(named) as Accessors);
  return compiledAccessors.get(type);
}

export const canReachPrivates = (type: object): boolean =>
  accessorsOf(type) !== undefined || canReadScopes();

/** Spares a worker the parser for the many classes that have nothing private. */
function factsOf(type: object): ClassFacts | undefined {
  return /^class\b[^]*#/.test(textOf(type)) ? analysisOf(type)?.classFacts : undefined;
}

/** The classes that give private members to the heirs of a prototype, base first. */
export function privateClassesOf(prototype: object | null): readonly object[] {
  if (prototype === null) return NONE;
  let chain = chains.get(prototype);
  if (chain === undefined) {
    const type = classOf(prototype);
    chain = privateClassesOf(Object.getPrototypeOf(prototype) as object | null);
    if (type && factsOf(type)?.hasPrivates) chain = [...chain, type];
    chains.set(prototype, chain);
  }
  return chain;
}

const keysByChain = new WeakMap<object, readonly symbol[]>();

/** The keys of an instance's private fields, or of a class's static ones. */
export function privateKeysOf(object: object): readonly symbol[] {
  if (typeof object === 'function') return factsOf(object)?.staticPrivateFields.map(keyFor) ?? NONE;
  const chain = privateClassesOf(Object.getPrototypeOf(object) as object | null);
  if (chain.length === 0) return NONE;
  if (!keysByChain.has(chain))
    keysByChain.set(chain, chain.flatMap((type) => factsOf(type)!.privateFields).map(keyFor));
  return keysByChain.get(chain)!;
}

function accessorFor(object: object, name: string): Accessor | undefined {
  const types =
    typeof object === 'function'
      ? [object]
      : privateClassesOf(Object.getPrototypeOf(object) as object | null);
  for (const type of types) {
    const accessors = accessorsOf(type);
    if (accessors && Object.hasOwn(accessors, name)) return accessors[name];
  }
  return undefined;
}

/**
 * Visits each place that has an accessor, and then those of each name that need the inspector.
 * @param inspect gets their indices, and returns false if it failed
 */
function visitPlaces(
  places: readonly PrivatePlace[],
  access: (accessor: Accessor, index: number) => void,
  inspect: (objects: object[], name: string, indices: number[]) => boolean,
): void {
  const batches = new Map<string, number[]>();
  places.forEach(([object, key], index) => {
    const name = privateNameOf(key);
    const accessor = accessorFor(object, name);
    if (accessor) access(accessor, index);
    else if (batches.has(name)) batches.get(name)!.push(index);
    else batches.set(name, [index]);
  });
  for (const [name, indices] of batches) {
    if (
      canReadScopes() &&
      inspect(
        indices.map((index) => places[index][0]),
        name,
        indices,
      )
    )
      continue;
    throw new CaptureError(
      `The private member #${name} cannot be reached from outside its class here. Make it an ordinary field.`,
    );
  }
}

export function readPrivates(places: readonly PrivatePlace[]): unknown[] {
  const values = new Array<unknown>(places.length);
  visitPlaces(
    places,
    ([get], index) => (values[index] = get(places[index][0])),
    (objects, name, indices) => {
      const found = readPrivateOf(objects, name);
      found?.forEach((value, at) => (values[indices[at]] = value));
      return found !== undefined;
    },
  );
  return values;
}

export function writePrivates(places: readonly PrivatePlace[], values: readonly unknown[]): void {
  visitPlaces(
    places,
    ([, set], index) => set(places[index][0], values[index]),
    (objects, name, indices) =>
      writePrivateOf(
        objects,
        name,
        indices.map((index) => values[index]),
      ),
  );
}

class PrivateMember {
  constructor(
    private readonly object: object,
    private readonly name: string,
    private readonly isCalled: boolean,
  ) {}

  get value(): unknown {
    const { object, name } = this;
    const accessor = accessorFor(object, name);
    const value = accessor ? accessor[0](object) : readPrivates([[object, keyFor(name)]])[0];
    return this.isCalled && typeof value === 'function'
      ? (...args: unknown[]) => Reflect.apply(value, object, args) as unknown
      : value;
  }

  set value(value: unknown) {
    writePrivates([[this.object, keyFor(this.name)]], [value]);
  }
}

/** What `object.#name` becomes in a function that has left its class. */
export function privateMember(object: object, name: string, isCalled: boolean): { value: unknown } {
  return new PrivateMember(object, name, isCalled);
}
