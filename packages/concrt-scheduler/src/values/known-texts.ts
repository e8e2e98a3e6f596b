/**
 * Texts that travel again and again: a function's recipe, an address, a briefing. Each is encoded
 * once on a thread, and goes with a number, so that a thread which has read it before skips it and
 * gets the very string that it has already hashed.
 */
import { Cache } from '../base/cache';
import { contextId } from '../memory/arena';
import { ownerNumberOf } from '../memory/owners';
import { Writer, type Reader } from './stream';

const NUMBERS_PER_THREAD = 2 ** 24;
const UNNUMBERED = -1;

const encoded = new Cache<string, Int32Array>();
const decoded = new Cache<number, string>();
let numbered = 0;

function encodeAnew(text: string): Int32Array {
  const writer = new Writer();
  writer.float(
    numbered < NUMBERS_PER_THREAD
      ? ownerNumberOf(contextId) * NUMBERS_PER_THREAD + numbered++
      : UNNUMBERED,
  );
  writer.text(text);
  return writer.takeWords();
}

export function writeKnownText(writer: Writer, text: string): void {
  writer.run(encoded.obtain(text, encodeAnew));
}

export function readKnownText(reader: Reader): string {
  const number = reader.float();
  let text = decoded.get(number);
  if (text !== undefined) {
    reader.skipText();
    return text;
  }
  text = reader.text();
  if (number !== UNNUMBERED) decoded.set(number, text);
  return text;
}
