/** pngjs decodes. The checks here are for what it lets through: too little data, or too much. */
import { inflateSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { cutOff, damaged, type Decoded } from './decoded';
import { requireBearableSize } from './limits';

export const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

const HEADER_LENGTH = 13;
/** A chunk's length, type and checksum. */
const CHUNK_OVERHEAD = 12;
const SAMPLES_BY_COLOUR_TYPE: Partial<Record<number, number>> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };

type Pass = readonly [left: number, top: number, stepX: number, stepY: number];
const SINGLE_PASS: Pass[] = [[0, 0, 1, 1]];
const ADAM7_PASSES: Pass[] = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

interface Layout {
  inflatedLength: number;
  compressed: Buffer[];
  exif?: Buffer;
  /** Where the PNG ends. Some programs append data of their own, which pngjs rejects. */
  end: number;
}

function inflatedLengthOf(header: Buffer): number {
  if (header.length !== HEADER_LENGTH) throw damaged('its header has the wrong length');
  const width = header.readUInt32BE(0);
  const height = header.readUInt32BE(4);
  requireBearableSize({ width, height });
  const [depth, colourType, , , isInterlaced] = header.subarray(8);
  const samples = SAMPLES_BY_COLOUR_TYPE[colourType];
  if (!samples || ![1, 2, 4, 8, 16].includes(depth)) throw damaged('unknown pixel format');
  let length = 0;
  for (const [left, top, stepX, stepY] of isInterlaced ? ADAM7_PASSES : SINGLE_PASS) {
    const columns = Math.ceil((width - left) / stepX);
    const rows = Math.ceil((height - top) / stepY);
    if (columns > 0) length += rows * (1 + Math.ceil((columns * samples * depth) / 8));
  }
  return length;
}

function readLayout(file: Buffer): Layout {
  const layout: Layout = { inflatedLength: 0, compressed: [], end: PNG_SIGNATURE.length };
  for (let type = ''; type !== 'IEND';) {
    const start = layout.end;
    if (start + CHUNK_OVERHEAD > file.length) throw cutOff();
    type = file.toString('latin1', start + 4, start + 8);
    if (!/^[a-z]{4}$/i.test(type)) throw damaged('a chunk has no name');
    if ((type === 'IHDR') !== (start === PNG_SIGNATURE.length)) throw damaged('misplaced header');
    layout.end += CHUNK_OVERHEAD + file.readUInt32BE(start);
    if (layout.end > file.length) throw cutOff();
    const data = file.subarray(start + 8, layout.end - 4);
    if (type === 'IHDR') layout.inflatedLength = inflatedLengthOf(data);
    if (type === 'IDAT' && data.length > 0) layout.compressed.push(data);
    if (type === 'eXIf') layout.exif = data;
  }
  return layout;
}

function requireExactData({ compressed, inflatedLength }: Layout): void {
  let inflated: Buffer;
  try {
    inflated = inflateSync(Buffer.concat(compressed), { maxOutputLength: inflatedLength });
  } catch (error) {
    const isBomb = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw damaged(isBomb ? 'more pixels than its header says' : 'its pixels do not decompress');
  }
  if (inflated.length < inflatedLength) throw damaged('fewer pixels than its header says');
}

export function decodePng(file: Buffer): Decoded {
  const layout = readLayout(file);
  requireExactData(layout);
  try {
    const { width, height, data } = PNG.sync.read(file.subarray(0, layout.end));
    return { width, height, rgba: data, exif: layout.exif };
  } catch {
    // pngjs reports most faults as "unrecognised content at end of stream", which would mislead.
    throw damaged('a bad checksum, palette or row');
  }
}
