/**
 * A large buffer that work only reads is copied once, into a shared buffer that every thread then
 * views: its mirror. Nothing writes to a mirror once it is filled. Any other buffer is copied for
 * each thread, and compared afterwards.
 *
 * The source must show that the work only reads it, since nothing could tell whose a write was.
 */
import { analysisOf, type Analysis } from '../analysis/analysis';
import { handingsOf, type Subject } from '../analysis/array-uses';
import { isObject } from '../base/objects';
import type { Environment } from '../closure/environment';
import { environmentOf } from '../closure/reader';
import { Refusal } from '../closure/refusal';
import { addressOf } from '../identity/addresses';
import { isModuleLike, readExport } from '../identity/module-objects';
import { allocateBuffer } from '../memory/buffers';
import { isPackageFile } from '../modules/packages';
import { Buffer, types } from '../platform/host';
import { namedKeysOf } from '../values/format';
import { copyBytes } from '../values/stream';

/** Smaller ones go through the store, which frees them at once. */
const LEAST_BYTES = 2 ** 22;

/** Some code may write to a buffer that has been given a mirror. Encoding must start again. */
export class MirrorRefused extends Error {}

const refused = new WeakSet<object>();
/** Kept from a buffer's second mirror on, until a full collection. Comparing beats copying tenfold. */
const latest = new WeakMap<object, WeakRef<SharedArrayBuffer> | undefined>();

function isLargeAndPlain(value: unknown): boolean {
  if (!types.isTypedArray(value) || !addressOf(Object.getPrototypeOf(value) as object))
    return false;
  const { buffer } = value;
  const isPlain = types.isArrayBuffer(buffer) && !buffer.resizable && !refused.has(buffer);
  return isPlain && buffer.byteLength >= LEAST_BYTES && namedKeysOf(value).length === 0;
}

function calleeAt([name, key]: readonly string[], environment: Environment): unknown {
  const value = environment.lookUp(name);
  if (key === undefined) return value;
  return isObject(value) && isModuleLike(value) ? readExport(value, key) : undefined;
}

/** @param assumed the parameters that are being looked into, for a recursion */
function onlyReads(
  analysis: Analysis,
  environment: Environment,
  subject: Subject,
  assumed: Map<unknown, number[]>,
): boolean {
  // Another thread loads its own version of a package's function.
  if (isPackageFile(environment.origin.file)) return false;
  return !!handingsOf(analysis, subject, 'reading')?.every(({ callee, position }) => {
    const fn = calleeAt(callee, environment);
    const positions = assumed.get(fn) ?? [];
    if (positions.includes(position)) return true;
    assumed.set(fn, [...positions, position]);
    const inner = typeof fn === 'function' && !addressOf(fn) && analysisOf(fn);
    return inner && onlyReads(inner, environmentOf(fn, inner), position, assumed);
  });
}

/** Whether a mirror can stand for the value of one of a function's variables. */
export function mayMirror(
  value: unknown,
  name: string,
  { analysis, environment }: { analysis: Analysis; environment: Environment },
): boolean {
  try {
    return isLargeAndPlain(value) && onlyReads(analysis, environment, name, new Map());
  } catch (error) {
    // The encoder will meet that callee too, and can say where it was found.
    if (error instanceof Refusal) return false;
    throw error;
  }
}

export function mirrorOf(buffer: ArrayBuffer): SharedArrayBuffer {
  const [bytes, earlier] = [Buffer.from(buffer), latest.get(buffer)?.deref()];
  if (earlier && bytes.equals(Buffer.from(earlier))) return earlier;
  const mirror = allocateBuffer(buffer.byteLength);
  copyBytes(bytes, Buffer.from(mirror));
  latest.set(buffer, latest.has(buffer) ? new WeakRef(mirror) : undefined);
  return mirror;
}

export function refuseMirror(buffer: object): never {
  refused.add(buffer);
  throw new MirrorRefused();
}
