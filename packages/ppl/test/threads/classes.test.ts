import { CaptureError, CaptureWriteError } from '@concrt/ppl';
import { elsewhere } from '../../../../test/support/threads';

class Circle {
  static #made = 0;
  static #unit() {
    return 'cm';
  }
  static describe() {
    return `${Circle.#made > 0} ${Circle.#unit()}`;
  }
  static isCircle(value: object) {
    return #r in value;
  }
  static count() {
    Circle.#made++;
  }
  #r: number;
  #tags = new Set(['round']);
  constructor(r: number) {
    this.#r = r;
  }
  #square() {
    return this.#r ** 2;
  }
  get #diameter() {
    return 2 * this.#r;
  }
  facts() {
    return [this.#square(), this.#diameter, [...this.#tags]];
  }
  grow() {
    this.#r++;
  }
}

class Ring extends Circle {
  #inner: number;
  constructor(outer: number, inner: number) {
    super(outer);
    this.#inner = inner;
  }
  facts() {
    return [...super.facts(), this.#inner];
  }
}

describe('#private', () => {
  test('fields, methods and accessors of a captured instance work', () => {
    const [circle, ring] = [new Circle(3), new Ring(5, 1)];
    expect(elsewhere(() => [circle.facts(), ring.facts(), Circle.isCircle(ring)])).toEqual([
      [9, 6, ['round']],
      [25, 10, ['round'], 1],
      true,
    ]);
  });

  test('statics have their present values', () => {
    Circle.count();
    expect(elsewhere(() => Circle.describe())).toBe('true cm');
  });

  test("an instance that was made there is of the caller's class", () => {
    const ring = elsewhere(() => new Ring(4, 2));
    expect(ring).toBeInstanceOf(Ring);
    expect(ring.facts()).toEqual([16, 8, ['round'], 2]);
  });

  test("a task's write to one is an error", () => {
    const circle = new Circle(1);
    expect(() => elsewhere(() => circle.grow())).toThrow(CaptureWriteError);
  });

  test('one name in both a class and its parent is refused', () => {
    class Disc extends Circle {
      #r = 1;
      inner = () => this.#r;
    }
    const disc = new Disc(2);
    expect(() => elsewhere(() => disc.facts())).toThrow(CaptureError);
  });

  test('a constructor does not run again', () => {
    class Checked {
      #id: number;
      constructor({ id }: { id: number }) {
        this.#id = id;
      }
      get id() {
        return this.#id;
      }
    }
    const checked = new Checked({ id: 7 });
    expect(elsewhere(() => checked.id)).toBe(7);
  });
});

describe("an arrow's this", () => {
  class Tracer {
    scaled = (x: number) => x * this.scale;
    constructor(public scale: number) {}
    trace(x: number) {
      return x * this.scale;
    }
    run() {
      return elsewhere(() => [1, 2].map((x) => this.trace(x)));
    }
    runWithin(inner: Tracer | undefined, outer?: () => number): number[] {
      const own = () => this.trace(1);
      return inner ? inner.runWithin(undefined, own) : elsewhere(() => [outer!(), own()]);
    }
    later() {
      return () => this.trace(1);
    }
  }

  test("is the method's, for each instance", () => {
    expect([new Tracer(2).run(), new Tracer(3).run()]).toEqual([
      [2, 4],
      [3, 6],
    ]);
  });

  test('is the instance whose field it is', () => {
    const tracer = new Tracer(5);
    expect(elsewhere(() => tracer.scaled(2))).toBe(10);
  });

  test('is never that of another call of the same method', () => {
    const attempt = (action: () => unknown) => {
      try {
        return action();
      } catch (error) {
        return error instanceof CaptureError ? 'refused' : error;
      }
    };
    const nested = attempt(() => new Tracer(2).runWithin(new Tracer(3)));
    expect([[2, 3], 'refused']).toContainEqual(nested);
    const escaped = new Tracer(7).later();
    expect([7, 'refused']).toContain(attempt(() => elsewhere(escaped)));
  });
});

test('computed members have the keys that they were given', () => {
  let key = 'first';
  const tag = Symbol('tag');
  class Computed {
    [key]() {
      return 1;
    }
    static [tag] = 2;
    *[Symbol.iterator]() {
      yield 3;
    }
  }
  key = 'second';
  const made = new Computed();
  expect(elsewhere(() => [made['first'](), key in made, Computed[tag], ...made])).toEqual([
    1,
    false,
    2,
    3,
  ]);
});

test('a method that was replaced or deleted is so there', () => {
  class Job {
    run() {
      return 'slow';
    }
    fast() {
      return 'fast';
    }
    gone?() {}
  }
  Job.prototype.run = Job.prototype.fast;
  delete Job.prototype.gone;
  expect(elsewhere(() => [new Job().run(), 'gone' in new Job()])).toEqual(['fast', false]);
});
