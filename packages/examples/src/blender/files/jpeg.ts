/** jpeg-js decodes. The checks here keep it from returning half a picture or wrong colours. */
import { decode } from 'jpeg-js';
import { UnusableFile, damaged, type Decoded } from './decoded';
import { componentsInScan, isFrame, readFrame, requireWholeScan, type Frame } from './jpeg-frame';
import { START_OF_SCAN, segmentsOf, type Segment } from './jpeg-segments';

export const JPEG_SIGNATURE = Buffer.from('ffd8ff', 'hex');

const START_OF_IMAGE = Buffer.from('ffd8', 'hex');
const END_OF_IMAGE = Buffer.from('ffd9', 'hex');
const RESTART_INTERVAL = 0xdd;
const EXIF = { marker: 0xe1, label: 'Exif\0' };
const ADOBE = { marker: 0xee, label: 'Adobe' };
const ADOBE_TRANSFORM_OFFSET = 11;
/** Encoders write about ten. Each is a pass over the whole picture, however few its bytes. */
const MAX_SCANS = 100;
const MAX_SEGMENTS = 100_000;

function readSegments(file: Buffer): Segment[] {
  const segments: Segment[] = [];
  for (const segment of segmentsOf(file)) {
    if (segments.push(segment) > MAX_SEGMENTS) throw damaged(`over ${MAX_SEGMENTS} segments`);
  }
  return segments;
}

function readFilledFrame(segments: Segment[]): Frame {
  const frames = segments.filter(({ marker }) => isFrame(marker)).map(readFrame);
  if (frames.length !== 1) throw damaged(`${frames.length} frame headers`);
  const [frame] = frames;
  const unscanned = new Set(frame.components);
  let restartInterval = 0;
  let scans = 0;
  for (const segment of segments) {
    const { marker, body } = segment;
    if (marker === RESTART_INTERVAL) restartInterval = (body[0] << 8) | body[1];
    if (marker !== START_OF_SCAN) continue;
    if (++scans > MAX_SCANS) throw damaged(`over ${MAX_SCANS} scans`);
    requireWholeScan(frame, segment, restartInterval);
    for (const component of componentsInScan(frame, segment)) unscanned.delete(component);
  }
  if (unscanned.size > 0) throw damaged('a colour channel has no pixels');
  return frame;
}

function bodyOf(segments: Segment[], { marker, label }: typeof EXIF): Buffer | undefined {
  const isWanted = (segment: Segment): boolean =>
    segment.marker === marker && segment.body.toString('latin1', 0, label.length) === label;
  return segments.find(isWanted)?.body;
}

/** jpeg-js takes any three channels for YCbCr unless it is told otherwise. */
function isStoredAsRgb({ components }: Frame, segments: Segment[]): boolean {
  const adobe = bodyOf(segments, ADOBE);
  if (adobe) return adobe[ADOBE_TRANSFORM_OFFSET] === 0;
  return String.fromCharCode(...components.map(({ id }) => id)) === 'RGB';
}

export function decodeJpeg(file: Buffer): Decoded {
  const segments = readSegments(file);
  const frame = readFilledFrame(segments);
  // jpeg-js trips over the padding that some cameras leave between segments.
  const unpadded = [START_OF_IMAGE, ...segments.map(({ bytes }) => bytes), END_OF_IMAGE];
  try {
    const { width, height, data } = decode(Buffer.concat(unpadded), {
      useTArray: true,
      colorTransform: isStoredAsRgb(frame, segments) ? false : undefined,
      // The frame has passed our own limits, which allow more than its defaults do.
      maxResolutionInMP: Infinity,
      maxMemoryUsageInMB: Infinity,
    });
    return { width, height, rgba: data, exif: bodyOf(segments, EXIF) };
  } catch {
    throw new UnusableFile(
      'is damaged, or a rare kind of JPEG. Get a fresh copy, or save it again from an image editor.',
    );
  }
}
