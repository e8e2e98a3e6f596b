/**
 * Tells async functions from others, in types and at run time.
 *
 * A test of the return type itself would never be decided for a function that returns a type
 * parameter. So the keys of the return type are inferred, of which such a function shows none.
 */

/** Any function. `Keys` is inferred as the keys of what it returns. */
export type Returning<Keys extends PropertyKey> = (
  ...values: never[]
) => { [Key in Keys]: unknown } | NonNullable<unknown> | null | undefined | void;

/** Chooses by whether these are the keys of a promise. A `Task`'s are not. */
export type IfPromise<Keys, Yes, No> = string extends Keys
  ? No
  : ['then' | typeof Symbol.toStringTag] extends [Keys]
    ? Yes
    : No;

/** Any function but one that returns a promise. */
export type Synchronous<Keys extends PropertyKey> = Returning<Keys> &
  IfPromise<Keys, 'This call cannot await a function. See its Async twin, or createTask.', unknown>;

const tagOf = (fn: object): string => String(Reflect.get(fn, Symbol.toStringTag));

export const isDeclaredAsync = (fn: object): boolean => tagOf(fn).startsWith('Async');

export const isGenerator = (fn: object): boolean => tagOf(fn).endsWith('GeneratorFunction');

export function twinError(name: string, cause: string): TypeError {
  return new TypeError(`${name} blocks, so it cannot ${cause}. Await ${name}Async instead.`);
}

/** For a blocking call whose twin takes async functions. */
export function requireNotAsync(fn: object, name: string): void {
  if (isDeclaredAsync(fn)) throw twinError(name, 'await an async function');
}
