/**
 * A key as a run of words, so that hashing and comparing it need no codec. The first word has its
 * kind and length. Keys that a `Map` takes as equal pack alike on every thread, and no others do,
 * except symbols with one description.
 */
import { describeValue, type field } from '@concrt/scheduler/internal';

const Kind = { narrow: 0, wide: 1, integer: 2, float: 3, other: 4 } as const;
const KIND_BITS = 3;
/** Well below the most arguments that a call can have. */
const UNITS_PER_CALL = 4096;

const usualWords = new Int32Array(1024);
const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** The key that this thread packed last. */
export const packed = { words: usualWords, length: 0 };

function refuseKey(key: unknown): never {
  throw new TypeError(
    `A key must be a primitive, but is ${describeValue(key)}, which each thread would have its own ` +
      'copy of. Use its id, or a string made from it.',
  );
}

function reserve(length: number): Int32Array {
  const words = length <= usualWords.length ? usualWords : new Int32Array(length);
  if (packed.words !== words) packed.words = words;
  packed.length = length;
  return words;
}

function stir(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x85ebca6b);
  return product ^ (product >>> 15);
}

function finish(hash: number): number {
  return stir(stir(hash, hash >>> 16), 0);
}

function hashOfPacked(): number {
  const { words, length } = packed;
  let hash = 0;
  for (let at = 0; at < length; at++) hash = stir(hash, words[at]);
  return finish(hash);
}

/** Four code units to a word, hashed as they go. If one does not fit in its byte, it starts again. */
function packString(text: string): number {
  const { length } = text;
  const words = reserve(1 + ((length + 3) >> 2));
  words[0] = (length << KIND_BITS) | Kind.narrow;
  let hash = length;
  let all = 0;
  for (let at = 0, word = 0; at < length; at++) {
    const unit = text.charCodeAt(at);
    all |= unit;
    word = (at & 3) === 0 ? unit : (word << 8) | unit;
    words[1 + (at >> 2)] = word;
    hash = Math.imul(hash ^ unit, 0x01000193);
  }
  return all < 0x100 ? finish(hash) : packWide(text, Kind.wide);
}

function packWide(text: string, kind: number): number {
  const { length } = text;
  const words = reserve(1 + ((length + 1) >> 1));
  words[0] = (length << KIND_BITS) | kind;
  for (let at = 0, word = 0; at < length; at++) {
    word = (at & 1) === 0 ? text.charCodeAt(at) : (word << 16) | text.charCodeAt(at);
    words[1 + (at >> 1)] = word;
  }
  return hashOfPacked();
}

function packOther(key: unknown): number {
  if (typeof key === 'function' || (typeof key === 'object' && key !== null)) refuseKey(key);
  // NaN has many bit patterns.
  if (typeof key !== 'number' || Number.isNaN(key)) return packWide(String(key), Kind.other);
  const words = reserve(3);
  double[0] = key;
  words[0] = Kind.float;
  words[1] = halves[0];
  words[2] = halves[1];
  return hashOfPacked();
}

/**
 * Fills `packed`, and returns the key's hash.
 * @throws TypeError if the key is not a primitive
 */
export function pack(key: unknown): number {
  if (typeof key === 'string') return packString(key);
  if (typeof key !== 'number' || (key | 0) !== key) return packOther(key);
  reserve(2);
  usualWords[0] = Kind.integer;
  usualWords[1] = key;
  return finish(key);
}

/** Whether a record's field has the words of `packed`. */
export function isPackedIn(field: field.Word, record: number): boolean {
  const { words, length } = packed;
  for (let at = 0; at < length; at++) if (field.get(record + at) !== words[at]) return false;
  return true;
}

/** The string whose words are in a record's field. */
export function unpackString(field: field.Word, record: number): string {
  const length = field.get(record) >>> KIND_BITS;
  const bits = (field.get(record) & (2 ** KIND_BITS - 1)) === Kind.wide ? 16 : 8;
  const perWord = 32 / bits;
  let text = '';
  let units: number[] = [];
  for (let at = 0, next = record + 1; at < length; at += perWord) {
    const word = field.get(next++);
    for (let left = Math.min(perWord, length - at); left > 0; left--)
      units.push((word >>> (bits * (left - 1))) & ((1 << bits) - 1));
    if (units.length < UNITS_PER_CALL) continue;
    text += String.fromCharCode(...units);
    units = [];
  }
  return text + String.fromCharCode(...units);
}
