import { requireSamePixels } from '../../src/blender/comparison';
import { blendRow, blurRow, greyRow, rotateRow } from '../../src/blender/kernels';
import { escapeTime } from '../../src/blender/mandelbrot';
import { blankPicture, type Picture } from '../../src/blender/picture';

function pictureOf(rows: number[][][]): Picture {
  const pixels = Uint8ClampedArray.from(rows.flat(2));
  return { width: rows[0].length, height: rows.length, pixels };
}

function greys(rows: number[][]): Picture {
  return pictureOf(rows.map((row) => row.map((level) => [level, level, level, 255])));
}

function drawn(width: number, height: number, kernel: (target: Picture, y: number) => void) {
  const target = blankPicture({ width, height });
  for (let y = 0; y < height; y++) kernel(target, y);
  const channel = (index: number): number[] =>
    [...target.pixels].filter((_, at) => at % 4 === index);
  return { rgba: [...target.pixels], red: channel(0), alpha: channel(3) };
}

test('grey weighs red, green and blue as Rec. 601 does, and keeps alpha', () => {
  const source = pictureOf([
    [
      [255, 0, 0, 255],
      [0, 255, 0, 255],
      [0, 0, 100, 100],
    ],
  ]);
  const { rgba } = drawn(3, 1, (target, y) => greyRow(source, target, y));
  expect(rgba).toEqual([76, 76, 76, 255, 150, 150, 150, 255, 11, 11, 11, 100]);
});

describe('rotation', () => {
  test('turns clockwise', () => {
    const source = greys([
      [10, 20],
      [30, 40],
    ]);
    const { red } = drawn(2, 2, (target, y) => rotateRow(source, target, 90, y));
    expect(red).toEqual([30, 10, 40, 20]);
  });

  test('interpolates when it enlarges', () => {
    const { red } = drawn(4, 1, (target, y) => rotateRow(greys([[0, 100]]), target, 0, y));
    expect(red).toEqual([0, 25, 75, 100]);
  });

  test('crops a wider source about its centre', () => {
    const { red } = drawn(2, 1, (target, y) => rotateRow(greys([[1, 2, 3, 4]]), target, 0, y));
    expect(red).toEqual([2, 3]);
  });

  test('leaves what it uncovers transparent', () => {
    const { alpha } = drawn(3, 1, (target, y) => rotateRow(greys([[9, 9, 9]]), target, 90, y));
    expect(alpha).toEqual([0, 255, 0]);
  });
});

describe('blur', () => {
  test('spreads a point into the binomial weights', () => {
    const dark = [0, 0, 0, 0, 0];
    const source = greys([dark, dark, [0, 0, 255, 0, 0], dark, dark]);
    const weights = [1, 4, 6, 4, 1];
    const { red } = drawn(5, 5, (target, y) => blurRow(source, target, y));
    expect(red).toEqual(weights.flatMap((down) => weights.map((across) => down * across)));
  });

  test('repeats the edge pixels', () => {
    const wide = drawn(2, 1, (target, y) => blurRow(greys([[160, 0]]), target, y));
    const tall = drawn(1, 2, (target, y) => blurRow(greys([[160], [0]]), target, y));
    expect([wide.red, tall.red, wide.alpha]).toEqual([
      [110, 50],
      [110, 50],
      [255, 255],
    ]);
  });
});

test.each([
  ['opaque over opaque', [100, 100, 100, 255], [200, 0, 50, 255], [160, 40, 70, 255]],
  ['transparent over opaque', [100, 100, 100, 255], [0, 0, 0, 0], [100, 100, 100, 255]],
  ['opaque over transparent', [0, 0, 0, 0], [200, 0, 50, 255], [120, 0, 30, 153]],
])('blends %s', (_, back, front, expected) => {
  const [under, over] = [pictureOf([[back]]), pictureOf([[front]])];
  expect(drawn(1, 1, (target, y) => blendRow(under, over, target, 0.6, y)).rgba).toEqual(expected);
});

test('only points outside the Mandelbrot set escape', () => {
  expect([escapeTime(0, 0), escapeTime(-1, 0), escapeTime(0, 1)]).toEqual(Array(3).fill(Infinity));
  // 1, 2, 5, 26: out at the fourth step.
  expect(escapeTime(1, 0)).toBeCloseTo(5 - Math.log2(Math.log2(26)));
});

test('one differing pixel fails the comparison', () => {
  expect(() => requireSamePixels(greys([[1, 2]]), greys([[1, 2]]))).not.toThrow();
  expect(() => requireSamePixels(greys([[1, 2]]), greys([[1, 3]]))).toThrow(
    expect.objectContaining({ exitCode: 3 }),
  );
});
