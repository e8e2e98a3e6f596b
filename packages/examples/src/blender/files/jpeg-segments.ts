/** Splits a JPEG file into its segments, without decoding any. */
import { cutOff, damaged } from './decoded';

export const START_OF_SCAN = 0xda;
const END_OF_IMAGE = 0xd9;
const MARKER_PREFIX = 0xff;

export interface Segment {
  marker: number;
  /** The segment as stored, with a scan's compressed data. */
  bytes: Buffer;
  /** What follows the length field, without a scan's compressed data. */
  body: Buffer;
  /** How many restart markers a scan holds. */
  restarts: number;
}

/** Finds the next marker that starts a segment, past compressed data and padding. */
function nextSegment(file: Buffer, from: number): { start: number; restarts: number } {
  let restarts = 0;
  for (let at = from; ; at++) {
    at = file.indexOf(MARKER_PREFIX, at);
    if (at === -1 || at + 1 === file.length) throw cutOff();
    const marker = file[at + 1];
    if (marker >= 0xd0 && marker <= 0xd7) restarts++;
    else if (marker !== 0 && marker !== MARKER_PREFIX) return { start: at, restarts };
  }
}

/** Every segment between the start and end markers. Phones append videos after the end. */
export function* segmentsOf(file: Buffer): Generator<Segment> {
  let { start } = nextSegment(file, 2);
  while (file[start + 1] !== END_OF_IMAGE) {
    if (start + 4 > file.length) throw cutOff();
    const marker = file[start + 1];
    const length = file.readUInt16BE(start + 2);
    if (length < 2) throw damaged('a segment has no length');
    const bodyEnd = start + 2 + length;
    const next = nextSegment(file, bodyEnd);
    const bytes = file.subarray(start, marker === START_OF_SCAN ? next.start : bodyEnd);
    yield { marker, bytes, body: file.subarray(start + 4, bodyEnd), restarts: next.restarts };
    start = next.start;
  }
}
