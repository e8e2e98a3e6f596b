const { digest } = require('./lib/digest.cjs');

class Board {
  constructor(size) {
    this.size = size;
    this.cells = Uint8Array.from({ length: size * size }, (_, i) => ((i * i) % 11 < 4 ? 1 : 0));
  }

  at(x, y) {
    const { size } = this;
    return this.cells[((y + size) % size) * size + ((x + size) % size)];
  }

  advance() {
    const next = new Uint8Array(this.cells.length);
    // parallel
    for (let y = 0; y < this.size; y++) {
      for (let x = 0; x < this.size; x++) {
        let alive = 0;
        for (const dy of [-1, 0, 1]) for (const dx of [-1, 0, 1]) alive += this.at(x + dx, y + dy);
        next[y * this.size + x] = alive === 3 || (alive === 4 && this.at(x, y)) ? 1 : 0;
      }
    }
    this.cells = next;
  }
}

const board = new Board(32);
for (let generation = 0; generation < 5; generation++) board.advance();
console.log(board.cells.filter(Boolean).length, digest(board));
