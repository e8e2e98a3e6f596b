import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import type { Size } from '../picture';
import { UnusableFile, damaged } from './decoded';

const MAX_FILE_BYTES = 1e9;
const MAX_PIXELS = 250e6;
const MAX_SIDE = 1e6;
/** Two inputs, five stages and the serial result, plus the codecs' own buffers. */
const MEMORY_PER_PIXEL = 56;
/** jpeg-js keeps an object for each 8 x 8 block, and a full heap kills the process. */
const HEAP_PER_PIXEL = 16;

function pixelLimit(): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const heap = getHeapStatistics().heap_size_limit;
  return Math.min(MAX_PIXELS, memory / MEMORY_PER_PIXEL, heap / HEAP_PER_PIXEL);
}

export function requireBearableFile(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new UnusableFile(`is over the limit of ${MAX_FILE_BYTES / 1e9} GB. Use a smaller picture.`);
}

/** Takes the size in a file's header, before anything is allocated for it. */
export function requireBearableSize({ width, height }: Size): void {
  if (width === 0 || height === 0) throw damaged(`its size is ${width} x ${height}`);
  const tooLarge = (limit: string): UnusableFile =>
    new UnusableFile(`is ${width} x ${height} pixels, over the limit of ${limit}. Scale it down.`);
  const megapixels = Math.floor(pixelLimit() / 1e6);
  if (width * height > megapixels * 1e6) throw tooLarge(`${megapixels} megapixels on this machine`);
  if (Math.max(width, height) > MAX_SIDE) throw tooLarge(`${MAX_SIDE} a side`);
}
