/** Stands in for `marshal/`. A blob is a record that holds a value's place in `travelers`. */
import { SchedulerResourceAllocationError } from '../../../../src/base/errors';
import { allocateWords } from '../../../../src/memory/records';
import { words } from '../surroundings';

/** Each thread of a scenario adds the same functions and results, in the same order. */
export const travelers: unknown[] = [];
/** An error travels as its class alone. The last is for any other, which a judge refuses. */
const ERRORS = [RangeError, SchedulerResourceAllocationError, URIError, Error];

export function encode(value: unknown) {
  const blob = allocateWords(1, 0);
  words[blob] =
    value instanceof Error
      ? ~ERRORS.findIndex((type) => value instanceof type)
      : travelers.indexOf(value);
  return blob;
}

export function decode(blob: number) {
  const place = words[blob];
  return place < 0 ? new ERRORS[~place]('It has traveled.') : travelers[place];
}

export const ownError = () => new URIError('The task failed.');
export const encodeThrown = (thrown: unknown) => encode(thrown);

export function withCopy(blob: number, _: string, use: (fn: unknown, copy: object) => unknown) {
  const value = decode(blob);
  return use(value, { value, reply: encode });
}
