/** The codec's everyday uses. */
import { CaptureError } from '../base/errors';
import { isObject } from '../base/objects';
import { release } from '../memory/records';
import { decode } from './decoder';
import { encode } from './encoder';
import { consume } from './slot';

/** A copy of a value, just as another thread would get it. */
export function clone<Value>(value: Value, label: string): Value {
  if (!isObject(value)) return value;
  return consume(encode(value, label)) as Value;
}

/** Encodes a thrown value. Parts that cannot travel are left out, so that the failure arrives. */
export function encodeThrown(thrown: unknown): number {
  try {
    return encode(thrown, 'the thrown value');
  } catch (refusal) {
    if (!isObject(thrown) || !('message' in thrown)) return encode(refusal, 'error', 'salvage');
    return salvage(thrown as Error, refusal);
  }
}

function salvage(error: Error, refusal: unknown): number {
  const blob = encode(error, 'error', 'salvage');
  const salvaged = decode(blob) as Error | undefined;
  if (salvaged?.name === error.name && salvaged?.message === error.message) return blob;
  release(blob);
  // The error itself is of a kind that cannot travel, such as a DOMException.
  const { name, message, stack, code } = error as Error & { code?: unknown };
  const cause = refusal instanceof CaptureError ? refusal : undefined;
  const likeness = Object.assign(new Error(message, { cause }), { name, stack, code });
  return encode(likeness, 'error', 'salvage');
}
