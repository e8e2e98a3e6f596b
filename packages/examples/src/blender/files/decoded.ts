/** What the PNG and JPEG readers return, and how they fail. */
import type { Size } from '../picture';

export interface Decoded extends Size {
  /** As stored: not premultiplied, and not yet turned upright. */
  readonly rgba: Uint8Array;
  readonly exif?: Buffer;
}

/** The message continues a sentence that starts with the file's name. */
export class UnusableFile extends Error {}

export function cutOff(): UnusableFile {
  return new UnusableFile('is cut off before the picture ends. Copy or download it again.');
}

export function damaged(detail: string): UnusableFile {
  return new UnusableFile(
    `is damaged (${detail}). Get a fresh copy, or save it again from an image editor.`,
  );
}
