/**
 * How a class of this library is the same object on every thread, by standing for a record.
 *
 * A class that a layer exports or names is shareable if it extends `Handle`, or has a static
 * `sharing`. That member is marked `@internal`, which keeps it out of the declarations.
 */
import { layers, type Layer } from '../base/layers';
import { bindHandle, objectFor } from '../memory/handles';
import { retain } from '../memory/records';
import type { Cargo } from './cargo';
import { Handle } from './handle';

interface Type<Instance> {
  readonly prototype: Instance;
}

/**
 * How an instance that keeps a value for each thread takes part in a round with no record. Each
 * follower has a blank in its place, whose value is given to the instance when the round is over.
 */
export interface Lending<Instance> {
  /** The method that gives a thread its value. A body that uses any other gets no blank. */
  readonly method: string;
  /** What error messages call that value. */
  readonly label: string;
  /** Whether no other thread has known of it, or has a value in it. */
  isPrivate(instance: Instance): boolean;
  makeBlank(): Instance;
  /** Empties a blank, and returns what it held. */
  take(blank: Instance): { readonly value: unknown } | undefined;
  /** @param blob the caller's reference to it is taken over. If it is 0, the value is `number` */
  give(instance: Instance, context: number, blob: number, number: number): void;
}

/** A `Handle` needs neither `share` nor `adopt`. On other threads its constructor does not run. */
export interface Sharing<Instance extends object> {
  /** The instance's record. The first call makes it, and binds the handle. */
  share?(instance: Instance): number;
  /** Makes this thread's instance for a record from elsewhere. The caller binds it, unless this has. */
  adopt?(record: number, type: Type<Instance>): Instance;
  /** Copied along with the instance, each time that it moves. */
  readonly cargo?: Cargo<unknown>;
  /** Called each time that the instance is decoded. */
  onArrival?(instance: Instance): void;
  /** A property whose getter gives out a copy, so that a write through it would be lost. */
  readonly copiedOut?: string;
  /** None of its methods blocks, or starts work. */
  readonly onlyComputes?: boolean;
  readonly lending?: Lending<Instance>;
  /** Users' subclasses are shared too. `share` and `adopt` must then see to their fields. */
  readonly isExtensible?: boolean;
}

export type Shareable = Sharing<object> &
  Required<Pick<Sharing<object>, 'share' | 'adopt'>> & { readonly type: Type<object> };

const BY_RECORD: Omit<Shareable, 'type'> = {
  share: (handle: Handle) => handle.record,
  adopt: (record, type) => Object.assign(Object.create(type.prototype) as object, { record }),
};

const byPrototype = new Map<unknown, Shareable>();
const extensible: Shareable[] = [];
let layersRead = 0;

function readLayer({ exports, internals }: Layer): void {
  for (const value of [...Object.values(exports), ...Object.values(internals)]) {
    const type = value as Type<object> & { readonly sharing?: Sharing<object> };
    if (!type.sharing && !(type.prototype instanceof Handle)) continue;
    const shareable = { ...BY_RECORD, ...type.sharing, type };
    if (!shareable.isExtensible) byPrototype.set(type.prototype, shareable);
    else if (Object.hasOwn(type, 'sharing')) extensible.push(shareable);
  }
}

export function sharingFor(prototype: unknown): Shareable | undefined {
  while (layersRead < layers.length) readLayer(layers[layersRead++]);
  return (
    byPrototype.get(prototype) ??
    extensible.find(
      ({ type }) =>
        type.prototype === prototype ||
        Object.prototype.isPrototypeOf.call(type.prototype, prototype as object),
    )
  );
}

/** This thread's one object for a live record, made now if it has none. */
export function handleFor<Instance extends object>(type: Type<Instance>, record: number): Instance {
  let instance = objectFor(record);
  if (instance === undefined) {
    instance = sharingFor(type.prototype)!.adopt(record, type);
    if (objectFor(record) === undefined) bindHandle(retain(record), instance);
  }
  return instance as Instance;
}
