/** The work that every contender does, one index at a time. */

export function isPrime(candidate: number): boolean {
  if (candidate < 2) return false;
  for (let divisor = 2; divisor * divisor <= candidate; divisor++) {
    if (candidate % divisor === 0) return false;
  }
  return true;
}

export function mandelbrotRow(escapes: Uint16Array, size: number, y: number): void {
  const imaginary = (y / size) * 2.5 - 1.25;
  for (let x = 0; x < size; x++) {
    const real = (x / size) * 3 - 2.1;
    let steps = 0;
    for (let a = 0, b = 0; steps < 500 && a * a + b * b <= 4; steps++) {
      const nextA = a * a - b * b + real;
      b = 2 * a * b + imaginary;
      a = nextA;
    }
    escapes[y * size + x] = steps;
  }
}

export function productRow(
  left: Float64Array,
  right: Float64Array,
  product: Float64Array,
  size: number,
  row: number,
): void {
  product.fill(0, row * size, (row + 1) * size);
  for (let inner = 0; inner < size; inner++) {
    const factor = left[row * size + inner];
    for (let column = 0; column < size; column++) {
      product[row * size + column] += factor * right[inner * size + column];
    }
  }
}

/** A loop in a form that can be posted to a worker file. Its arrays are shared. */
export type Loop =
  | { kind: 'primes' }
  | { kind: 'mandelbrot'; out: Uint16Array; size: number }
  | { kind: 'product'; left: Float64Array; right: Float64Array; out: Float64Array; size: number }
  | { kind: 'add'; left: Float64Array; right: Float64Array; out: Float64Array }
  | { kind: 'mark'; out: Int32Array };

function countPrimes(from: number, to: number): number {
  let count = 0;
  for (let index = from; index < to; index++) if (isPrime(index)) count++;
  return count;
}

function add(a: Float64Array, b: Float64Array, c: Float64Array, from: number, to: number): void {
  for (let index = from; index < to; index++) c[index] = a[index] + b[index];
}

function mark(out: Int32Array, from: number, to: number): void {
  for (let index = from; index < to; index++) out[index] = index;
}

/** Runs part of a loop with plain `for` statements. Returns its count, if it counts anything. */
export function runRange(loop: Loop, from: number, to: number): number {
  if (loop.kind === 'primes') return countPrimes(from, to);
  if (loop.kind === 'add') add(loop.left, loop.right, loop.out, from, to);
  else if (loop.kind === 'mark') mark(loop.out, from, to);
  else {
    for (let row = from; row < to; row++) {
      if (loop.kind === 'mandelbrot') mandelbrotRow(loop.out, loop.size, row);
      else productRow(loop.left, loop.right, loop.out, loop.size, row);
    }
  }
  return 0;
}
