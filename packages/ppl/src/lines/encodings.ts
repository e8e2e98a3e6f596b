/** The encodings of text files: telling them, finding line ends in them, and decoding strictly. */
import { Buffer, isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { describeValue } from '@concrt/scheduler/internal';

export const [LF, CR] = [10, 13];

const WINDOW_BYTES = 4096;

/** `Buffer`'s names. Its `latin1` and `ascii` are not the web's, which both mean Windows-1252. */
const ALIASES: Record<string, string> = {
  latin1: 'latin1',
  binary: 'latin1',
  ascii: 'ascii',
  utf16le: 'utf-16le',
  utf16be: 'utf-16be',
  utf16: 'utf-16le',
  ucs2: 'utf-16le',
};

const MARKS: readonly (readonly [hex: string, encoding: string])[] = [
  ['fffe0000', 'UTF-32'],
  ['0000feff', 'UTF-32'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** The standard name of an encoding. */
export function encodingNamed(name: unknown): string {
  const label = typeof name === 'string' ? name.toLowerCase() : '';
  if (Object.hasOwn(ALIASES, label)) return ALIASES[label];
  try {
    const { encoding } = new TextDecoder(label);
    // Its state carries from line to line.
    if (encoding !== 'iso-2022-jp') return encoding;
  } catch {
    // The error below names the option.
  }
  throw new RangeError(
    `parallel.lines cannot read the encoding ${describeValue(name).replace('the string ', '')}. ` +
      "Name one such as 'utf-8', 'utf-16le', 'windows-1252' or 'shift_jis'.",
  );
}

/** UTF-16 with no mark would pass for UTF-8, with a NUL after each letter. */
function guess(head: Buffer): string {
  const zeros = [0, 0];
  const units = head.length >> 1;
  for (let at = 0; at < 2 * units; at++) if (head[at] === 0) zeros[at & 1]++;
  if (zeros[1] > units / 8 && zeros[0] <= zeros[1] / 4) return 'utf-16le';
  return zeros[0] > units / 8 && zeros[1] <= zeros[0] / 4 ? 'utf-16be' : 'utf-8';
}

/** Whether more bytes could turn these into a byte-order mark, or into another. */
export function mayBeMark(head: Buffer): boolean {
  const hex = head.toString('hex', 0, 4);
  return MARKS.some(([mark]) => mark.length > hex.length && mark.startsWith(hex));
}

/** A file's encoding, and how many bytes its byte-order mark takes. */
export function detect(
  head: Buffer,
  given: string | undefined,
  path: string,
): [encoding: string, start: number] {
  const hex = head.toString('hex', 0, 4);
  if (hex.startsWith('1f8b08')) {
    throw new TypeError(
      `${path} is compressed with gzip. Unpack it, or give parallel the lines of a zlib stream.`,
    );
  }
  const [mark = '', marked] = MARKS.find(([each]) => hex.startsWith(each)) ?? [];
  if (
    marked === 'UTF-32' ||
    (!given && !marked && /^(..000000|000000..)$/.test(hex) && hex !== '00000000')
  )
    throw new TypeError(`${path} is in UTF-32, which no \`encoding\` reads. Save it as UTF-8.`);
  return [marked ?? given ?? guess(head), mark.length / 2];
}

/** Bytes in a code unit. No other character has a line end's byte where a unit could start. */
export const unitOf = (encoding: string): 1 | 2 => (encoding.startsWith('utf-16') ? 2 : 1);

/** The code unit at a position; -1 past the end. */
export function unitAt(bytes: Buffer, at: number, encoding: string): number {
  if (encoding === 'utf-16le') return at + 1 < bytes.length ? bytes.readUInt16LE(at) : -1;
  if (encoding === 'utf-16be') return at + 1 < bytes.length ? bytes.readUInt16BE(at) : -1;
  return at < bytes.length ? bytes[at] : -1;
}

/** The position of the first CR or LF from a unit on, or -1. */
export function findLineEnd(bytes: Buffer, from: number, encoding: string): number {
  if (unitOf(encoding) === 1) {
    // In windows, so that a file with only one kind is not searched to its end for the other.
    for (let at = from; at < bytes.length; at += WINDOW_BYTES) {
      const window = bytes.subarray(at, at + WINDOW_BYTES);
      const found = [window.indexOf(LF), window.indexOf(CR)].filter((each) => each >= 0);
      if (found.length > 0) return at + Math.min(...found);
    }
    return -1;
  }
  const low = encoding === 'utf-16le' ? 0 : 1;
  for (let at = from; at + 1 < bytes.length; at += 2) {
    const byte = bytes[at + low];
    if ((byte === LF || byte === CR) && bytes[at + 1 - low] === 0) return at;
  }
  return -1;
}

/** The position after the line end that is at `end`. */
export function afterLineEnd(bytes: Buffer, end: number, encoding: string): number {
  const unit = unitOf(encoding);
  const isPair = unitAt(bytes, end, encoding) === CR && unitAt(bytes, end + unit, encoding) === LF;
  return end + (isPair ? 2 * unit : unit);
}

/** Undefined if the bytes are not valid. */
export function decode(bytes: Buffer, encoding: string): string | undefined {
  if (encoding === 'latin1') return bytes.toString('latin1');
  if (unitOf(encoding) === 1 && isAscii(bytes)) return bytes.toString('latin1');
  if (encoding === 'ascii') return undefined;
  if (encoding === 'utf-8') return isUtf8(bytes) ? bytes.toString('utf8') : undefined;
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  try {
    // In one call, some versions of Node read Windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
