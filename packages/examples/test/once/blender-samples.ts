/** Builds picture files byte by byte, so that the tests do not rely on the codecs they check. */
import { crc32, deflateSync } from 'node:zlib';

const hex = (digits: string): Buffer => Buffer.from(digits, 'hex');
const uint16 = (value: number): number[] => [(value >> 8) & 255, value & 255];
const uint32 = (value: number): number[] => [...uint16(value >>> 16), ...uint16(value)];

export interface PngSample {
  width: number;
  height: number;
  /** The bytes of each stored row, without the filter byte. */
  rows: number[][];
  colourType?: number;
  depth?: number;
  isInterlaced?: boolean;
  chunks?: Record<string, Iterable<number>>;
}

function chunk(type: string, data: Iterable<number>): Buffer {
  const body = Buffer.concat([Buffer.from(type), Uint8Array.from(data)]);
  return Buffer.from([...uint32(body.length - 4), ...body, ...uint32(crc32(body))]);
}

/** An 8-bit grey PNG, unless the sample says otherwise. */
export function png(sample: PngSample): Buffer {
  const { width, height, rows, colourType = 0, depth = 8, isInterlaced, chunks = {} } = sample;
  const format = [depth, colourType, 0, 0, isInterlaced ? 1 : 0];
  return Buffer.concat([
    hex('89504e470d0a1a0a'),
    chunk('IHDR', [...uint32(width), ...uint32(height), ...format]),
    ...Object.entries(chunks).map(([type, data]) => chunk(type, data)),
    chunk('IDAT', deflateSync(Buffer.from(rows.flatMap((row) => [0, ...row])))),
    chunk('IEND', []),
  ]);
}

/** An RGB PNG in which neighbouring pixels differ. */
export function patternPng(width: number, height: number): Buffer {
  const rows = Array.from({ length: height }, (_, y) =>
    Array.from({ length: 3 * width }, (_, x) => (37 * x + 11 * y) & 255),
  );
  return png({ width, height, rows, colourType: 2 });
}

/** Big-endian TIFF data with one tag. */
export function exifWithOrientation(orientation: number): Buffer {
  return hex(`4d4d002a0000000800010112000300000001000${orientation}000000000000`);
}

export interface JpegSample {
  /** The stored value of each channel, all over the picture. */
  levels: number[];
  /** How many 8 x 8 blocks are stored, in one row, with a restart marker between each two. */
  blocks?: number;
  /** What the header claims, if not the size of the blocks. */
  size?: [width: number, height: number];
  frameMarker?: number;
  segments?: Buffer[];
}

export const PROGRESSIVE = 0xc2;

export function segment(marker: number, body: Iterable<number>): Buffer {
  const bytes = [...body];
  return Buffer.from([0xff, marker, ...uint16(bytes.length + 2), ...bytes]);
}

export function adobeSegment(transform: number): Buffer {
  return segment(0xee, [...Buffer.from('Adobe'), 0, 100, 0, 0, 0, 0, transform]);
}

/** The size of a block's mean in four bits, then the mean itself. */
function meanBits(level: number): string {
  const mean = level - 128;
  if (mean === 0) return '0000';
  const size = Math.abs(mean).toString(2).length;
  const stored = mean > 0 ? mean : mean + 2 ** size - 1;
  return size.toString(2).padStart(4, '0') + stored.toString(2).padStart(size, '0');
}

function scan(ids: number[], band: number[], bits: string, blocks: number): Buffer {
  const unit = (bits.match(/.{1,8}/g) ?? [])
    .map((digits) => parseInt(digits.padEnd(8, '1'), 2))
    .flatMap((byte) => (byte === 0xff ? [byte, 0] : [byte]));
  const data = [...unit];
  for (let block = 1; block < blocks; block++) data.push(0xff, 0xd0 + ((block - 1) % 8), ...unit);
  const header = segment(0xda, [ids.length, ...ids.flatMap((id) => [id, 0]), ...band, 0]);
  return Buffer.from([...header, ...data]);
}

/** A JPEG of one flat colour. */
export function jpeg(sample: JpegSample): Buffer {
  const { levels, blocks = 1, size = [8 * blocks, 8], frameMarker = 0xc0, segments = [] } = sample;
  const ids = levels.map((_, index) => index + 1);
  const endOfBlock = '0';
  const scans =
    frameMarker === PROGRESSIVE
      ? [
          scan(ids, [0, 0], levels.map(meanBits).join(''), blocks),
          ...ids.map((id) => scan([id], [1, 63], endOfBlock, blocks)),
        ]
      : [scan(ids, [0, 63], levels.map((level) => meanBits(level) + endOfBlock).join(''), blocks)];
  const zeros = (count: number): number[] => Array<number>(count).fill(0);
  const components = [ids.length, ...ids.flatMap((id) => [id, 0x11, 0])];
  return Buffer.concat([
    hex('ffd8'),
    ...segments,
    segment(0xdb, [0, ...Array<number>(64).fill(8)]),
    segment(frameMarker, [8, ...uint16(size[1]), ...uint16(size[0]), ...components]),
    segment(0xc4, [0x00, 0, 0, 0, 9, ...zeros(12), 0, 1, 2, 3, 4, 5, 6, 7, 8]),
    segment(0xc4, [0x10, 1, ...zeros(15), 0]),
    segment(0xdd, uint16(blocks > 1 ? 1 : 0)),
    ...scans,
    hex('ffd9'),
  ]);
}
