import { digest } from './lib/digest.cjs';
import { Sphere } from './lib/sphere.mjs';

class Camera {
  #scene;

  constructor(scene, size) {
    this.#scene = scene;
    this.size = size;
  }

  #trace(x, y) {
    const direction = [x / this.size - 0.5, y / this.size - 0.5, 1];
    return Math.min(...this.#scene.map((shape) => shape.distanceAlong(direction)));
  }

  render() {
    const pixels = [...Array(this.size).keys()];
    // parallel
    return pixels.map((y) => pixels.map((x) => this.#trace(x, y)));
  }
}

const scene = [new Sphere([0, 0, 5], 1), new Sphere([1.5, 1, 7], 1.5)];
const depths = new Camera(scene, 48).render();
console.log(depths[24][24], digest(depths));
