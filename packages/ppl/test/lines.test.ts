import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { parallel, sharedArray } from '@concrt/ppl';
import fc from 'fast-check';

const folder = mkdtempSync(join(tmpdir(), 'concrt-lines-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(content: string | Uint8Array, name = 'file.txt') {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const ENCODERS = {
  'utf-8': (text) => Buffer.from(text),
  'utf-16le': (text) => Buffer.from(text, 'utf16le'),
  'utf-16be': (text) => Buffer.from(text, 'utf16le').swap16(),
};

async function drain(chain) {
  const items: unknown[] = [];
  for await (const item of chain) items.push(item);
  return items;
}

/** In segments on the caller, in segments through a pump, and if the file is small, as a pipe is read. */
const READERS = {
  blocking: async (chain) => chain.toArray(),
  streaming: drain,
  sequential: (chain) => chain.map(async (line) => line).toArrayAsync(),
};

describe.each(Object.keys(READERS))('%s', (reader) => {
  const read = (content, options?) => READERS[reader](parallel.lines(fileOf(content), options));

  test('any lines, ends, encoding and mark give the lines', () => {
    // U+0A0D and U+0D0A have a line end's bytes in UTF-16.
    const letters = fc.constantFrom('a', ' ', 'é', '€', '😀', '\u0a0d', '\u0d0a', '\u2028');
    const line = fc.tuple(
      fc.string({ unit: letters, maxLength: 6 }),
      fc.constantFrom('\n', '\r\n', '\r'),
    );
    const property = fc.asyncProperty(
      fc.array(line, { maxLength: 20 }),
      fc.constantFrom(...Object.keys(ENCODERS)),
      fc.boolean(),
      fc.constantFrom('', 'last'),
      async (lines, encoding, hasMark, last) => {
        const text = lines.flat().join('') + last;
        const expected = text.split(/\r\n|\r|\n/).slice(0, last ? undefined : -1);
        const bytes = ENCODERS[encoding]((hasMark ? '\ufeff' : '') + text);
        expect(await read(bytes, hasMark ? {} : { encoding })).toEqual(expected);
      },
    );
    return fc.assert(property, { seed: 3, numRuns: 20 });
  });

  test.each(['utf-8', 'utf-16be'])(
    'a line of megabytes among short ones, in %s',
    async (encoding) => {
      const lines = ['first', 'é😀'.repeat(250_000), '', 'x'.repeat(65_535), 'last'];
      const result = await read(ENCODERS[encoding](`\ufeff${lines.join('\r\n')}`));
      expect(result.map((line, at) => line === lines[at])).toEqual(lines.map(() => true));
    },
  );

  test('other encodings', async () => {
    expect(await read(ENCODERS['utf-16le']('no\nmark é'))).toEqual(['no', 'mark é']);
    expect(await read(ENCODERS['utf-16be']('no\nmark é'))).toEqual(['no', 'mark é']);
    const bytes = Uint8Array.of(0x80, 0xe9, 10, 0x41);
    expect(await read(bytes, { encoding: 'windows-1252' })).toEqual(['€é', 'A']);
    expect(await read(bytes, { encoding: 'latin1' })).toEqual(['\x80é', 'A']);
    expect(await read(Uint8Array.of(0x82, 0xa0), { encoding: 'shift_jis' })).toEqual(['あ']);
  });

  test('text that is not valid names its place and the option', async () => {
    await expect(read(Buffer.from('one\r\ntwo\r\ncafé\r\nfour', 'latin1'))).rejects.toThrow(
      /^Line 3 of .*file\.txt, which starts at byte 10 with "café", is not valid utf-8\. .*`encoding` option/,
    );
    const cut = ENCODERS['utf-16le']('\ufeffone\ntwo').subarray(0, -1);
    await expect(read(cut)).rejects.toThrow(/^Line 2 .* is not valid utf-16le/);
    await expect(read(gzipSync('text'))).rejects.toThrow(/compressed with gzip/);
    await expect(read(Uint8Array.of(0xff, 0xfe, 0, 0))).rejects.toThrow(/UTF-32/);
  });

  test('a line may be as long as the limit, and no longer', async () => {
    const options = { maxLineBytes: 9000 };
    expect(await read(`a\n${'x'.repeat(9000)}\r\nb`, options)).toHaveLength(3);
    for (const length of [9001, 200_000]) {
      await expect(read(`a\n${'x'.repeat(length)}\nb`, options)).rejects.toThrow(
        /line that starts at byte 2 of .* is longer than 9000 bytes.*`maxLineBytes`/,
      );
    }
  });
});

test.each(['utf-8', 'utf-16le'])(
  'a large file of %s is read whole, wherever it is cut',
  (encoding) => {
    const [long, count] = ['é€😀'.repeat(4), 500_000];
    const path = fileOf(ENCODERS[encoding](`\ufeff${`${long}\r\nab\r`.repeat(count)}`));
    expect([...parallel.lines(path).countBy((line) => line)]).toEqual([
      [long, count],
      ['ab', count],
    ]);
  },
);

test('a slow async function has many lines of a large file in flight, and keeps their order', async () => {
  const lines = Array.from({ length: 4000 }, (_, n) => `${n}`.padEnd(100));
  const inFlight = sharedArray(Int32Array, 1);
  const chain = parallel.lines(fileOf(lines.join('\n')), { concurrency: 512 }).map(async (line) => {
    const others = Atomics.add(inFlight, 0, 1);
    await sleep(20);
    Atomics.sub(inFlight, 0, 1);
    return { line, others };
  });
  const results = await chain.toArrayAsync();
  expect(results.map(({ line }) => line)).toEqual(lines);
  // One batch alone starts at least 32 at once.
  expect(Math.max(...results.map(({ others }) => others))).toBeGreaterThan(24);
});

test('progress counts bytes, and a search finds the first line', () => {
  const path = fileOf(Array.from({ length: 20_000 }, (_, n) => `line ${n}\n`).join(''));
  const reports: number[][] = [];
  const lines = parallel.lines(pathToFileURL(path), {
    onProgress: (...report) => reports.push(report),
  });
  expect(lines.find((line) => line.endsWith('777'))).toBe('line 777');
  expect(lines.count()).toBe(20_000);
  expect(reports.at(-1)).toEqual([208_890, 208_890]);
});

test('what is no text file is refused by name', async () => {
  expect(() => parallel.lines(5 as never)).toThrow(/needs a path, but got 5/);
  expect(() => parallel.lines('a', { encoding: 'hex' })).toThrow(/cannot read the encoding "hex"/);
  expect(() => parallel.lines(folder).count()).toThrow(/is a directory/);
  await expect(parallel.lines(join(folder, 'none')).countAsync()).rejects.toMatchObject({
    code: 'ENOENT',
  });
});

test('a file that is replaced meanwhile is an error, and no mixture', async () => {
  const path = fileOf('old\n'.repeat(500_000));
  const lines = parallel.lines(path)[Symbol.asyncIterator]();
  expect((await lines.next()).value).toBe('old');
  renameSync(fileOf('new\n'.repeat(500_000), 'other.txt'), path);
  await expect(drain({ [Symbol.asyncIterator]: () => lines })).rejects.toThrow(
    /was replaced or cut short/,
  );
});
