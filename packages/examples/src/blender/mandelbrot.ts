import { parallelFor } from '@concrt/ppl';
import { CHANNELS, blankPicture, type Picture, type Size } from './picture';

const VIEW = { real: -0.65, imaginary: 0, width: 3.6 };
const MAX_STEPS = 200;
// Far beyond the 4 that proves escape, because the smoothing is only exact in the limit.
const ESCAPED_NORM = 256;

/** How many steps a point takes to escape, smoothed to a fraction; `Infinity` inside the set. */
export function escapeTime(real: number, imaginary: number): number {
  let x = 0;
  let y = 0;
  for (let step = 1; step <= MAX_STEPS; step++) {
    const nextX = x * x - y * y + real;
    y = 2 * x * y + imaginary;
    x = nextX;
    const norm = x * x + y * y;
    if (norm > ESCAPED_NORM) return step + 1 - Math.log2(Math.log2(norm) / 2);
  }
  return Infinity;
}

function mandelbrotRow({ width, height, pixels }: Picture, y: number): void {
  const pixelSize = VIEW.width / width;
  const imaginary = VIEW.imaginary + (y - height / 2) * pixelSize;
  for (let x = 0, at = y * width * CHANNELS; x < width; x++, at += CHANNELS) {
    const time = escapeTime(VIEW.real + (x - width / 2) * pixelSize, imaginary);
    pixels[at + 3] = 255;
    if (time === Infinity) continue;
    // The channels are out of phase, which runs from blue through white to orange.
    for (let channel = 0; channel < 3; channel++) {
      pixels[at + channel] = 127.5 * (1 + Math.cos(1.7 + Math.sqrt(time) + 0.6 * channel));
    }
  }
}

/** Rows through the set cost far more than the rest, and `parallelFor` evens that out. */
export function renderMandelbrot(size: Size): Picture {
  const picture = blankPicture(size);
  parallelFor(0, size.height, (y) => mandelbrotRow(picture, y));
  return picture;
}
