import {
  CaptureWriteError,
  ConcurrentQueue,
  createTask,
  parallelFor,
  parallelTransformAsync,
} from '@concrt/ppl';
import { elsewhere, makeCounter, meet } from '../../../../test/support/threads';

/** Small Buffers, all cut from the same one of Node's pools. */
function neighbours(...texts: string[]): Buffer[] {
  for (;;) {
    const buffers = texts.map((text) => Buffer.from(text));
    if (buffers.every(({ buffer }) => buffer === buffers[0].buffer)) return buffers;
  }
}

/** Every byte that can be reached from a view, but for zeros. */
const reachable = (view: Uint8Array) => Buffer.from(view.buffer).toString().replaceAll('\0', '');

function stored<Value>(value: Value): Value {
  const queue = new ConcurrentQueue<Value>();
  elsewhere(() => queue.push(value));
  return queue.tryPop()!;
}

test('a capture brings none of its neighbours', () => {
  const [, hello] = neighbours('secret', 'hello', 'secret');
  expect(elsewhere(() => reachable(hello))).toBe('hello');
});

test('a result and a stored value have only their own bytes', () => {
  const result = elsewhere(() => neighbours('secret', 'hello')[1]);
  for (const copy of [result, stored(neighbours('secret', 'hello')[1])]) {
    expect(Buffer.isBuffer(copy)).toBe(true);
    expect([String(copy), copy.buffer.byteLength]).toEqual(['hello', 5]);
  }
});

test('Buffers that arrived together can go on apart', () => {
  const [first, second] = stored(neighbours('12345678', 'abcdefgh'));
  expect([first, second].map((each) => reachable(stored(each)))).toEqual(['12345678', 'abcdefgh']);
});

test('views that overlap in a pool still do, and keep their alignment', () => {
  const [, text] = neighbours('secret', '0123456789abcdef');
  const words = new Uint32Array(text.buffer, text.byteOffset + 4, 2);
  const copy = stored({ words, odd: text.subarray(3, 9), none: text.subarray(14, 14) });
  copy.words[0] = 0x2d2d2d2d;
  expect([String(copy.odd), copy.none.length]).toEqual(['3----8', 0]);
  expect(reachable(copy.odd)).toBe('3----89ab');
});

test('a pool that is named itself travels whole', () => {
  const [before, hello] = neighbours('before', 'hello');
  const copy = stored({ hello, pool: hello.buffer });
  expect(copy.hello.buffer).toBe(copy.pool);
  expect(String(Buffer.from(copy.pool, before.byteOffset, 6))).toBe('before');
});

test("a buffer of the user's travels whole, even at a pool's size", () => {
  const own = Buffer.alloc(Buffer.poolSize, 7);
  const [left, right] = stored([own.subarray(0, 2), own.subarray(100, 102)]);
  expect(left.buffer).toBe(right.buffer);
  expect([right.byteOffset, new Uint8Array(left.buffer).at(-1), own.at(-1)]).toEqual([100, 7, 7]);
});

test("a part of a capture comes back as a view on the caller's bytes", async () => {
  const [, hello] = neighbours('secret', 'hello');
  const task = createTask(() => hello.subarray(1, 3));
  const [mapped] = await parallelTransformAsync([hello], (item) => item.subarray(1, 3));
  for (const part of [elsewhere(() => hello.subarray(1, 3)), await task, mapped]) {
    expect(part.buffer).toBe(hello.buffer);
    expect(part.byteOffset).toBe(hello.byteOffset + 1);
  }
  expect(await task.andThen(reachable)).toBe('el');
});

test("a loop's writes come back, and leave the neighbours alone", () => {
  const [before, text, after, wide] = neighbours('before', '..', 'after', '12345678');
  const doubles = new Float64Array(wide.buffer, wide.byteOffset, 1);
  const barrier = makeCounter();
  parallelFor(0, 2, (index) => {
    meet(barrier);
    text[index] = 64 + doubles.length + index;
  });
  expect([before, text, after].map(String)).toEqual(['before', 'AB', 'after']);
});

test('two threads that write one byte of a pool collide', () => {
  const [, text] = neighbours('before', '..');
  const barrier = makeCounter();
  const write = (index: number) => {
    meet(barrier);
    text[index >> 1] = 65 + index;
  };
  expect(() => parallelFor(0, 2, write)).toThrow(CaptureWriteError);
});
