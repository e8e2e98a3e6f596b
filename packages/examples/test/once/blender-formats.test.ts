import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readPicture } from '../../src/blender/files/input';
import type { Picture } from '../../src/blender/picture';
import { PROGRESSIVE, adobeSegment, exifWithOrientation, jpeg } from './blender-samples';
import { patternPng, png, segment, type PngSample } from './blender-samples';

const folder = mkdtempSync(join(tmpdir(), 'blender-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(file: Buffer): Picture {
  const path = join(folder, 'picture');
  writeFileSync(path, file);
  return readPicture(path);
}

const grey = (level: number): number[] => [level, level, level, 255];
const CLEAR = [0, 0, 0, 0];

test.each<[string, Omit<PngSample, 'width' | 'height'>, number[], number[]]>([
  ['1-bit grey', { depth: 1, rows: [[0b1000_0000]] }, grey(255), grey(0)],
  ['2-bit grey', { depth: 2, rows: [[0b0110_0000]] }, grey(85), grey(170)],
  ['4-bit grey', { depth: 4, rows: [[0x1e]] }, grey(17), grey(238)],
  ['16-bit grey', { depth: 16, rows: [[7, 7, 200, 200]] }, grey(7), grey(200)],
  ['grey with tRNS', { rows: [[5, 6]], chunks: { tRNS: [0, 5] } }, CLEAR, grey(6)],
  ['grey and alpha', { colourType: 4, rows: [[100, 51, 9, 0]] }, [20, 20, 20, 51], CLEAR],
  ['RGB', { colourType: 2, rows: [[1, 2, 3, 4, 4, 4]] }, [1, 2, 3, 255], grey(4)],
  ['RGBA', { colourType: 6, rows: [[5, 10, 15, 51, 9, 9, 9, 0]] }, [1, 2, 3, 51], CLEAR],
  ['interlaced', { isInterlaced: true, rows: [[1], [2]] }, grey(1), grey(2)],
  [
    'palette with tRNS',
    { colourType: 3, depth: 4, rows: [[0x10]], chunks: { PLTE: [9, 9, 9, 1, 2, 3], tRNS: [0] } },
    [1, 2, 3, 255],
    CLEAR,
  ],
])('reads a PNG: %s', (_, sample, left, right) => {
  expect([...read(png({ width: 2, height: 1, ...sample })).pixels]).toEqual([...left, ...right]);
});

const REDDISH = [170, 64, 100, 255];
const REDDISH_YCBCR = [100, 128, 178];

test.each([
  ['baseline', jpeg({ levels: REDDISH_YCBCR }), REDDISH],
  ['progressive', jpeg({ levels: REDDISH_YCBCR, frameMarker: PROGRESSIVE }), REDDISH],
  ['restart markers', jpeg({ levels: REDDISH_YCBCR, blocks: 10 }), REDDISH],
  ['grey', jpeg({ levels: [90] }), grey(90)],
  ['RGB', jpeg({ levels: [170, 64, 100], segments: [adobeSegment(0)] }), REDDISH],
  ['CMYK', jpeg({ levels: [170, 64, 100, 255], segments: [adobeSegment(0)] }), REDDISH],
  ['YCCK', jpeg({ levels: [155, 128, 128, 255], segments: [adobeSegment(2)] }), grey(100)],
  ['padded', jpeg({ levels: [90], segments: [segment(0xfe, []), Buffer.alloc(3)] }), grey(90)],
])('reads a JPEG: %s', (_, file, expected) => {
  const last = read(file).pixels.subarray(-4);
  expected.forEach((level, at) => expect(Math.abs(last[at] - level)).toBeLessThanOrEqual(1));
});

describe('EXIF orientation', () => {
  test.each([
    [1, '123/456'],
    [2, '321/654'],
    [3, '654/321'],
    [4, '456/123'],
    [5, '14/25/36'],
    [6, '41/52/63'],
    [7, '63/52/41'],
    [8, '36/25/14'],
    [9, '123/456'],
  ])('%i shows 123/456 as %s', (orientation, shown) => {
    const chunks = { eXIf: exifWithOrientation(orientation) };
    const { width, pixels } = read(
      png({
        width: 3,
        height: 2,
        rows: [
          [1, 2, 3],
          [4, 5, 6],
        ],
        chunks,
      }),
    );
    expect(width).toBe(shown.split('/')[0].length);
    expect(pixels.filter((_, at) => at % 4 === 0).join('')).toBe(shown.replaceAll('/', ''));
  });

  test.each([
    ['is honoured', exifWithOrientation(6), 8],
    ['is ignored when broken', Buffer.from('nonsense'), 16],
  ])('in a JPEG %s', (_, exif, width) => {
    const segments = [segment(0xe1, [...Buffer.from('Exif\0\0'), ...exif])];
    expect(read(jpeg({ levels: [90], blocks: 2, segments })).width).toBe(width);
  });
});

describe.each([
  ['PNG', patternPng(3, 3)],
  ['JPEG', jpeg({ levels: REDDISH_YCBCR, blocks: 2, frameMarker: PROGRESSIVE })],
])('a %s', (_, file) => {
  test('may have data after its end', () => {
    expect(read(Buffer.concat([file, Buffer.from('a video')]))).toEqual(read(file));
  });

  test('is refused wherever it is cut', () => {
    for (let length = 8; length < file.length; length++) {
      expect(() => read(file.subarray(0, length))).toThrow('is cut off');
    }
  });

  test('is read or refused by name, whichever byte is corrupt', () => {
    for (let at = 0; at < file.length; at++) {
      try {
        read(Buffer.from(file).fill(file[at] ^ 0x55, at, at + 1));
      } catch (error) {
        expect(error).toMatchObject({ exitCode: 1, message: expect.stringContaining(folder) });
      }
    }
  });
});

const dot = { width: 1, height: 1, rows: [[0]] };
const bomb = { ...dot, isInterlaced: true, rows: [Array<number>(100_000).fill(0)] };

test.each([
  ['a PNG short of rows', png({ ...dot, height: 2 }), 'fewer pixels'],
  ['a PNG that inflates past its size', png(bomb), 'more pixels'],
  ['a PNG with a bad checksum', png(dot).fill(0, 29, 33), 'checksum'],
  ['a PNG of no width', png({ ...dot, width: 0 }), '0 x 1'],
  ['a huge PNG', png({ ...dot, width: 100_000, height: 100_000 }), 'megapixels'],
  ['an endless strip', png({ ...dot, height: 2_000_000 }), 'a side'],
  ['a huge JPEG', jpeg({ levels: [9], size: [65_000, 65_000] }), 'megapixels'],
  ['a large JPEG with hardly any data', jpeg({ levels: [9], size: [3000, 3000] }), 'fewer pixels'],
  [
    'a JPEG that ends at a restart',
    jpeg({ levels: [9], blocks: 2, size: [24, 8] }),
    'fewer pixels',
  ],
  ['a JPEG that ends early', jpeg({ levels: [9], size: [64, 8] }), 'is damaged'],
  ['an arithmetic-coded JPEG', jpeg({ levels: [9], frameMarker: 0xc9 }), 'ordinary JPEG'],
])('refuses %s', (_, file, cause) => {
  expect(() => read(file)).toThrow(cause);
});
