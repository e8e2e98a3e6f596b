/** A JPEG's frame header, and whether the scans fill the frame. jpeg-js leaves gaps grey. */
import type { Size } from '../picture';
import { UnusableFile, damaged } from './decoded';
import type { Segment } from './jpeg-segments';
import { requireBearableSize } from './limits';

/** Baseline, extended and progressive, all with Huffman coding. */
const SUPPORTED_FRAMES = [0xc0, 0xc1, 0xc2];
const OTHER_FRAMES = [0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf, 0xf7];

/** A colour channel, and how many of its 8 x 8 blocks make up one coding unit. */
interface Component {
  id: number;
  across: number;
  down: number;
}

export interface Frame extends Size {
  components: Component[];
}

export function isFrame(marker: number): boolean {
  return SUPPORTED_FRAMES.includes(marker) || OTHER_FRAMES.includes(marker);
}

export function readFrame({ marker, body }: Segment): Frame {
  if (body.length !== 6 + 3 * body[5]) throw damaged('its header has the wrong length');
  if (!SUPPORTED_FRAMES.includes(marker) || body[0] !== 8) {
    throw new UnusableFile(
      'is an arithmetic-coded, lossless or 12-bit JPEG. Save it as an ordinary JPEG or a PNG.',
    );
  }
  const size = { width: body.readUInt16BE(3), height: body.readUInt16BE(1) };
  requireBearableSize(size);
  const components: Component[] = [];
  for (let at = 6; at < body.length; at += 3) {
    components.push({ id: body[at], across: body[at + 1] >> 4, down: body[at + 1] & 15 });
  }
  const isSampled = ({ across, down }: Component): boolean =>
    Math.min(across, down) >= 1 && Math.max(across, down) <= 4;
  if (![1, 3, 4].includes(components.length) || !components.every(isSampled)) {
    throw damaged('unknown pixel format');
  }
  return { ...size, components };
}

export function componentsInScan(frame: Frame, { body }: Segment): Component[] {
  const ids = Array.from({ length: body[0] }, (_, index) => body[1 + 2 * index]);
  return frame.components.filter(({ id }) => ids.includes(id));
}

function codingUnitsIn(frame: Frame, scan: Segment): number {
  const scanned = componentsInScan(frame, scan);
  // A scan of one component has a unit for each block.
  const { across, down } = scanned.length === 1 ? scanned[0] : { across: 1, down: 1 };
  const unitWidth = 8 * Math.max(...frame.components.map((component) => component.across));
  const unitHeight = 8 * Math.max(...frame.components.map((component) => component.down));
  const columns = Math.ceil((frame.width * across) / unitWidth);
  return columns * Math.ceil((frame.height * down) / unitHeight);
}

export function requireWholeScan(frame: Frame, scan: Segment, restartInterval: number): void {
  const units = codingUnitsIn(frame, scan);
  const lacksRestarts = restartInterval > 0 && (scan.restarts + 1) * restartInterval < units;
  // A scan that starts at the first coefficient spends at least a bit on each unit.
  const lacksBits = scan.body.at(-3) === 0 && scan.bytes.length * 8 < units;
  if (lacksRestarts || lacksBits) throw damaged('fewer pixels than its header says');
}
