import { digest } from './lib/digest.cjs';

const [WIDTH, HEIGHT, LIMIT] = [80, 60, 100];
const pixels = new Uint8ClampedArray(WIDTH * HEIGHT * 4);

function setPixel(target, index, red, green, blue) {
  target.set([red, green, blue, 255], index * 4);
}

function escapeTime(re, im) {
  let [x, y, n] = [0, 0, 0];
  for (; n < LIMIT && x * x + y * y < 4; n++) [x, y] = [x * x - y * y + re, 2 * x * y + im];
  return n;
}

// parallel
for (let i = 0; i < WIDTH * HEIGHT; i++) {
  const n = escapeTime((3 * (i % WIDTH)) / WIDTH - 2, (2 * Math.floor(i / WIDTH)) / HEIGHT - 1);
  setPixel(pixels, i, n * 9, n * 4, 255 - n * 2);
}

console.log(pixels.length, digest(pixels));
