import readExif from 'exif-reader';
import { CHANNELS, blankPicture, type Picture } from '../picture';
import type { Decoded } from './decoded';

/** Which way the stored columns and rows run when shown, and whether they swap. */
type Orientation = readonly [stepX: 1 | -1, stepY: 1 | -1, isTransposed: boolean];

const AS_STORED: Orientation = [1, 1, false];
const EXIF_ORIENTATIONS: Partial<Record<number, Orientation>> = {
  2: [-1, 1, false],
  3: [-1, -1, false],
  4: [1, -1, false],
  5: [1, 1, true],
  6: [1, -1, true],
  7: [-1, -1, true],
  8: [-1, 1, true],
};

function orientationOf(exif: Buffer | undefined): Orientation {
  if (!exif) return AS_STORED;
  try {
    return EXIF_ORIENTATIONS[readExif(exif).Image?.Orientation ?? 1] ?? AS_STORED;
  } catch {
    // Viewers show a picture with broken metadata as it is stored.
    return AS_STORED;
  }
}

/** Copies decoded pixels to shared memory, premultiplied and the way up that EXIF says. */
export function uprightPicture({ width, height, rgba, exif }: Decoded): Picture {
  const [stepX, stepY, isTransposed] = orientationOf(exif);
  const picture = blankPicture(isTransposed ? { width: height, height: width } : { width, height });
  const { pixels } = picture;
  for (let y = 0, from = 0; y < height; y++) {
    const row = stepY === 1 ? y : height - 1 - y;
    for (let x = 0; x < width; x++, from += CHANNELS) {
      const column = stepX === 1 ? x : width - 1 - x;
      const to = (isTransposed ? column * height + row : row * width + column) * CHANNELS;
      const alpha = (pixels[to + 3] = rgba[from + 3]);
      for (let channel = 0; channel < 3; channel++) {
        pixels[to + channel] = (rgba[from + channel] * alpha) / 255;
      }
    }
  }
  return picture;
}
