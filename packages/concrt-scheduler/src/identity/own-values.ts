/** What `everywhere` has made on this thread. Each such value travels as its set-up's number. */
import { CaptureError } from '../base/errors';
import { isObject, ownValue } from '../base/objects';
import { types } from '../platform/host';
import { isModuleLike, readExport } from './module-objects';

/** The first part of such a value's address. */
export const SET_UP = '#everywhere';

interface SetUpFailure {
  readonly error: CaptureError;
  /** The folders of the packages that the set-up names. */
  readonly packages: ReadonlySet<string>;
  /** Nothing shows what it affects, so all later work needs it. */
  readonly isNeededByAll: () => boolean;
}

const ownValues = new WeakSet<object>();
/** For each set-up: its result under '', and each member of that under a dot and its key. */
const results = new Map<number, ReadonlyMap<string, object>>();
const failures = new Map<number, SetUpFailure>();
let settingUp = 0;

export const isOwnValue = (value: object): boolean => ownValues.has(value);

/** Whether a set-up is running on this thread, and so may load the user's own modules. */
export const isSettingUp = (): boolean => settingUp > 0;

export function countSettingUp(change: 1 | -1): void {
  settingUp += change;
}

/** Keeps a set-up's result, and returns the objects that stand for it by their keys. */
export function keepOwn(number: number, result: unknown): ReadonlyMap<string, object> {
  const kept = new Map<string, object>();
  results.set(number, kept);
  if (!isObject(result)) return kept;
  kept.set('', result);
  if (types.isProxy(result) || ArrayBuffer.isView(result)) return kept;
  const read = isModuleLike(result) ? readExport : ownValue;
  for (const key of Object.getOwnPropertyNames(result)) {
    const member = read(result, key);
    if (isObject(member)) kept.set(`.${key}`, member);
  }
  return kept;
}

export function markOwn(value: object): void {
  ownValues.add(value);
}

export function noteFailedSetUp(number: number, failure: SetUpFailure): void {
  failures.set(number, failure);
}

/** @throws CaptureError if a set-up that work with these packages needs has failed on this thread */
export function requireSetUpsFor(packages: ReadonlySet<string>): void {
  for (const failure of failures.values()) {
    if (failure.isNeededByAll() || [...packages].some((root) => failure.packages.has(root)))
      throw failure.error;
  }
}

export function resolveOwn(number: number, key: string): object {
  const value = results.get(number)?.get(key);
  if (value) return value;
  if (failures.has(number)) throw failures.get(number)!.error;
  throw new CaptureError(
    results.has(number)
      ? `A function given to everywhere made no object${key && ` at \`${key}\``} on this thread, as it did on the first. Have it return the same on each.`
      : 'A value that everywhere made has reached work that began before it. Call everywhere first.',
  );
}
