'use strict';

const { digest } = require('./lib/digest.cjs');

const matrix = (size, cell) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => cell(i, j)));

function multiply(a, b) {
  const size = a.length;
  const product = matrix(size, () => 0);
  // parallel
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      for (let k = 0; k < size; k++) product[i][j] += a[i][k] * b[k][j];
    }
  }
  return product;
}

const hilbert = matrix(40, (i, j) => 1 / (i + j + 1));
const bands = matrix(40, (i, j) => (i + 2 * j) % 5);
console.log(digest(multiply(hilbert, bands)));
