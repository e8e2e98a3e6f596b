const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class Sphere {
  #centre;
  #radius;

  constructor(centre, radius) {
    this.#centre = centre;
    this.#radius = radius;
  }

  /** How far a ray from the origin goes before it hits. */
  distanceAlong(direction) {
    const along = dot(direction, this.#centre) / Math.hypot(...direction);
    const gap = this.#radius ** 2 - dot(this.#centre, this.#centre) + along ** 2;
    return gap < 0 ? Infinity : along - Math.sqrt(gap);
  }
}
