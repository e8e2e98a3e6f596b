import { sharedArray } from '@concrt/ppl';

export const CHANNELS = 4;

export interface Size {
  readonly width: number;
  readonly height: number;
}

/**
 * RGBA rows in memory that every thread can write. Colours are premultiplied by alpha, so that the
 * hidden colour of a transparent pixel does not bleed into its neighbours.
 */
export interface Picture extends Size {
  readonly pixels: Uint8ClampedArray;
}

export function blankPicture({ width, height }: Size): Picture {
  return { width, height, pixels: sharedArray(Uint8ClampedArray, width * height * CHANNELS) };
}

/** The top of a picture, in the same memory. */
export function topRows(picture: Picture, rows: number): Picture {
  const { width, pixels } = picture;
  const height = Math.min(rows, picture.height);
  return { width, height, pixels: pixels.subarray(0, width * height * CHANNELS) };
}
