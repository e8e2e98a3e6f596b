/** Each kernel writes row `y` of its target and nothing else, so rows can run in any order. */
import { CHANNELS, type Picture } from './picture';

/** Rec. 601 luma. */
export function greyRow(source: Picture, target: Picture, y: number): void {
  const from = source.pixels;
  const to = target.pixels;
  const end = (y + 1) * source.width * CHANNELS;
  for (let at = y * source.width * CHANNELS; at < end; at += CHANNELS) {
    const luma = 0.299 * from[at] + 0.587 * from[at + 1] + 0.114 * from[at + 2];
    to[at] = to[at + 1] = to[at + 2] = luma;
    to[at + 3] = from[at + 3];
  }
}

function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

/**
 * Scales the source to cover the target, and turns it clockwise about the centre, with bilinear
 * sampling. The corners that this uncovers are transparent.
 */
export function rotateRow(source: Picture, target: Picture, degrees: number, y: number): void {
  const { width, height, pixels: from } = source;
  const to = target.pixels;
  const scale = Math.max(target.width / width, target.height / height);
  const cos = Math.cos((degrees * Math.PI) / 180) / scale;
  const sin = Math.sin((degrees * Math.PI) / 180) / scale;
  const down = y - (target.height - 1) / 2;
  for (let x = 0, at = y * target.width * CHANNELS; x < target.width; x++, at += CHANNELS) {
    const across = x - (target.width - 1) / 2;
    const offsetX = across * cos + down * sin;
    const offsetY = down * cos - across * sin;
    // The edge fades over one target pixel, or it would be a staircase.
    const inset = Math.min(width / 2 - Math.abs(offsetX), height / 2 - Math.abs(offsetY));
    const coverage = clamp(inset * scale + 0.5, 0, 1);
    const sourceX = clamp(offsetX + (width - 1) / 2, 0, width - 1);
    const sourceY = clamp(offsetY + (height - 1) / 2, 0, height - 1);
    const left = Math.floor(sourceX);
    const top = Math.floor(sourceY);
    const toRight = left < width - 1 ? CHANNELS : 0;
    const toBelow = top < height - 1 ? width * CHANNELS : 0;
    for (let channel = 0; channel < CHANNELS; channel++) {
      const above = (top * width + left) * CHANNELS + channel;
      const below = above + toBelow;
      const upper = from[above] + (from[above + toRight] - from[above]) * (sourceX - left);
      const lower = from[below] + (from[below + toRight] - from[below]) * (sourceX - left);
      to[at + channel] = (upper + (lower - upper) * (sourceY - top)) * coverage;
    }
  }
}

/** A 5 x 5 Gaussian blur, with weights 1 4 6 4 1 each way. Edge pixels repeat outwards. */
export function blurRow(source: Picture, target: Picture, y: number): void {
  const { width, height, pixels: from } = source;
  const to = target.pixels;
  const stride = width * CHANNELS;
  const row = y * stride;
  const [up2, up1, down1, down2] = [-2, -1, 1, 2].map(
    (step) => clamp(y + step, 0, height - 1) * stride,
  );
  for (let channel = 0; channel < CHANNELS; channel++) {
    // Five column sums slide along the row, so each is worked out once.
    let [left2, left1, centre, right1] = [0, 0, 0, 0];
    for (let x = -4; x < width; x++) {
      const column = clamp(x + 2, 0, width - 1) * CHANNELS + channel;
      const right2 =
        from[up2 + column] +
        4 * (from[up1 + column] + from[down1 + column]) +
        6 * from[row + column] +
        from[down2 + column];
      if (x >= 0) {
        const sum = left2 + 4 * (left1 + right1) + 6 * centre + right2;
        to[row + x * CHANNELS + channel] = (sum + 128) >> 8;
      }
      left2 = left1;
      left1 = centre;
      centre = right1;
      right1 = right2;
    }
  }
}

/** Lays `front` over `back`, at an opacity from 0 to 1. */
export function blendRow(
  back: Picture,
  front: Picture,
  target: Picture,
  opacity: number,
  y: number,
): void {
  const under = back.pixels;
  const over = front.pixels;
  const to = target.pixels;
  const end = (y + 1) * target.width * CHANNELS;
  for (let pixel = y * target.width * CHANNELS; pixel < end; pixel += CHANNELS) {
    const showsThrough = 1 - (opacity * over[pixel + 3]) / 255;
    for (let at = pixel; at < pixel + CHANNELS; at++) {
      to[at] = over[at] * opacity + under[at] * showsThrough;
    }
  }
}
