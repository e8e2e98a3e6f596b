/** Compares a primitive with an encoded one, without encoding it. */
import { words } from '../memory/arena';
import { inlineContents } from '../memory/blobs';
import { Tag } from '../values/format';
import { SHORT_TEXT, unitAt } from '../values/stream';
import { decode } from './decoder';

function isText(start: number, text: string): boolean {
  if (words[start] !== Tag.string || words[start + 1] !== text.length) return false;
  for (let at = 0; at < text.length; at++) {
    if (unitAt(words, start + 2, at) !== text.charCodeAt(at)) return false;
  }
  return true;
}

/** Whether a blob, which holds a primitive, holds this key. */
export function decodesTo(blob: number, key: unknown): boolean {
  const start = inlineContents(blob);
  if (start !== 0 && typeof key === 'string' && key.length <= SHORT_TEXT) return isText(start, key);
  const held = decode(blob);
  return held === key || Object.is(held, key);
}
