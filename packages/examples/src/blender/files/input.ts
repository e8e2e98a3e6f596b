import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import type { Picture } from '../picture';
import { Refusal } from '../refusal';
import { UnusableFile, type Decoded } from './decoded';
import { JPEG_SIGNATURE, decodeJpeg } from './jpeg';
import { requireBearableFile } from './limits';
import { PNG_SIGNATURE, decodePng } from './png';
import { systemReason } from './system-errors';
import { uprightPicture } from './upright';

const FORMATS = [
  { signature: PNG_SIGNATURE, decode: decodePng },
  { signature: JPEG_SIGNATURE, decode: decodeJpeg },
];

function startsWith(path: string, signature: Buffer): boolean {
  const head = Buffer.alloc(signature.length);
  const descriptor = openSync(path, 'r');
  try {
    readSync(descriptor, head);
  } finally {
    closeSync(descriptor);
  }
  return head.equals(signature);
}

function decodeFile(path: string): Decoded {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new UnusableFile('does not exist. Check the name and the directory.');
  if (stats.isDirectory()) throw new UnusableFile('is a directory. Name a PNG or JPEG file in it.');
  // A pipe or a device has no size to check, and may never end.
  if (!stats.isFile()) throw new UnusableFile('is not a regular file. Save the picture to one.');
  if (stats.size === 0) throw new UnusableFile('is empty. Copy or download it again.');
  requireBearableFile(stats.size);
  const format = FORMATS.find(({ signature }) => startsWith(path, signature));
  if (!format) throw new UnusableFile('is not a PNG or JPEG picture. Convert it to one of those.');
  return format.decode(readFileSync(path));
}

/** @throws Refusal unless the file holds a whole PNG or JPEG of a bearable size */
export function readPicture(path: string): Picture {
  try {
    return uprightPicture(decodeFile(path));
  } catch (error) {
    if (error instanceof UnusableFile) throw new Refusal(`"${path}" ${error.message}`);
    throw new Refusal(
      `"${path}" cannot be read (${systemReason(error)}). Check the path and its permissions.`,
    );
  }
}
