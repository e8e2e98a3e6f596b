const { digest } = require('./lib/digest.cjs');

const KERNEL = [1, 2, 1, 2, 4, 2, 1, 2, 1];

function blur({ width, height, data }) {
  const blurred = Buffer.from(data);
  // parallel
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1; x < width - 1; x++) {
      let sum = 0;
      for (let k = 0; k < 9; k++) {
        sum += KERNEL[k] * data[(y + Math.floor(k / 3) - 1) * width + x + (k % 3) - 1];
      }
      blurred[y * width + x] = sum >> 4;
    }
  }
  return { width, height, data: blurred };
}

const image = { width: 96, height: 64, data: Buffer.alloc(96 * 64) };
for (let i = 0; i < image.data.length; i++) image.data[i] = (i * i) % 251;

console.log(digest(blur(blur(image))));
