/** Makes an object that has its classes' private members, and no other property. */
import { analysisOf } from '../analysis/analysis';
import { BLANK } from '../analysis/classes';
import { CaptureError } from '../base/errors';
import { isUserVisibleParent } from '../base/objects';
import { isRebuiltClass, privateClassesOf } from './privates';

type Class = new (...args: unknown[]) => object;

const MAX_ARGUMENTS = 8;

/** Takes any destructuring, call or conversion, so that a constructor gets to its end. */
const anything: object = new Proxy(function () {}, {
  get(target, key) {
    if (key === Symbol.toPrimitive) return () => 1;
    if (key === Symbol.iterator) return () => [anything].values();
    return key === 'prototype' ? target.prototype : anything;
  },
  apply: () => anything,
  set: () => true,
});

const ATTEMPTS = [undefined, 1, '1', anything].map((value) =>
  Array<unknown>(MAX_ARGUMENTS).fill(value),
);

const Blank = Object.assign(function () {}, { prototype: { [BLANK]: true } });

/** A base class makes the object. A derived one adds to whatever its parent's constructor returns. */
function stamp(type: object, object: object | undefined): object {
  const parent = Object.getPrototypeOf(type) as object;
  const construct = () => Reflect.construct(type as Class, ATTEMPTS.at(-1)!, Blank) as object;
  if (parent === Function.prototype) return construct();
  Object.setPrototypeOf(type, function () {
    return object ?? (Object.create(Blank.prototype as object) as object);
  });
  try {
    return construct();
  } finally {
    Object.setPrototypeOf(type, parent);
  }
}

function isQuiet(type: unknown): boolean {
  if (!isUserVisibleParent(type)) return true;
  const isOwnQuiet =
    analysisOf(type as object)?.constructsQuietly ||
    /^(EventEmitter|Object)$/.test((type as Class).name);
  return isOwnQuiet && isQuiet(Object.getPrototypeOf(type));
}

const workingArguments = new WeakMap<object, unknown[]>();

/** Nothing but its constructor gives an object the private members of one of the user's own classes. */
function construct(type: object): object {
  const known = workingArguments.get(type);
  for (const args of known ? [known] : isQuiet(type) ? ATTEMPTS : []) {
    try {
      const object = new (type as Class)(...args);
      workingArguments.set(type, args);
      if (Object.isExtensible(object)) return object;
    } catch {
      // It has changed nothing, so other arguments can be tried.
    }
  }
  throw new CaptureError(
    `A new ${(type as Class).name} cannot come from another thread: it has #private state, and its constructor ` +
      'does more than fill it in. Return its data, and make it afterwards.',
  );
}

export function makeInstance(prototype: object | null): object {
  const types = privateClassesOf(prototype);
  if (types.length === 0) return Object.create(prototype) as object;
  const object = types.every(isRebuiltClass)
    ? types.reduce<object | undefined>((made, type) => stamp(type, made), undefined)!
    : construct(types.at(-1)!);
  // Last first, which lets V8 keep the object's shape.
  for (const key of Reflect.ownKeys(object).reverse()) Reflect.deleteProperty(object, key);
  return Object.setPrototypeOf(object, prototype) as object;
}
