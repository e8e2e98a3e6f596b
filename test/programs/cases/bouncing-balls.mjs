import { digest } from './lib/digest.cjs';

const GRAVITY = 9.81;

class Ball {
  #speed = 0;
  bounces = 0;

  constructor(height, elasticity) {
    this.height = height;
    this.elasticity = elasticity;
  }

  get energy() {
    return GRAVITY * this.height + this.#speed ** 2 / 2;
  }

  step(seconds) {
    this.#speed -= GRAVITY * seconds;
    this.height += this.#speed * seconds;
    if (this.height >= 0) return;
    this.height = 0;
    this.#speed *= -this.elasticity;
    this.bounces++;
  }
}

const balls = Array.from({ length: 100 }, (_, i) => new Ball(1 + i / 10, 0.5 + (i % 5) / 10));

for (let frame = 0; frame < 4; frame++) {
  // parallel
  balls.forEach((ball) => {
    for (let tick = 0; tick < 50; tick++) ball.step(0.01);
  });
}

console.log(balls[0].bounces, digest(balls), digest(balls.map((ball) => ball.energy)));
