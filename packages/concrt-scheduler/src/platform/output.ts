/**
 * Standard output and error. A worker's streams and console are redirected. The root thread's are
 * the program's own, which the library only looks at and calls.
 */
import nodeConsole, { Console } from 'node:console';
import { fstatSync, writeSync } from 'node:fs';
import { Writable } from 'node:stream';
import { textOf } from '../base/objects';
import { Buffer, realGlobal } from './host';
import { isNode, jsc } from '../base/runtimes';
import { threadData } from './threads';

export const STREAMS = ['stdout', 'stderr'] as const;
export type StreamName = (typeof STREAMS)[number];

/** The rest of a console's methods print through these. */
export const CONSOLE_METHODS = [
  'log',
  'info',
  'debug',
  'warn',
  'error',
  'dir',
  'dirxml',
  'table',
] as const;
export type ConsoleMethod = (typeof CONSOLE_METHODS)[number];

/** One call of a stream's `write`. */
export interface Write {
  readonly stream: StreamName;
  readonly chunk: string | Buffer;
  readonly encoding?: BufferEncoding;
  /** The writer listens for errors, as a console does, so that one must not end the program. */
  readonly isGuarded: boolean;
  /** It has been through this thread's own replacement of `write`, and needs no second. */
  readonly isWrapped: boolean;
}

/** Where a worker's output goes. */
export interface Outlet {
  write(write: Write): void;
  /** Says whether it took the call, which otherwise becomes a write. */
  takeCall(method: ConsoleMethod, args: unknown[]): boolean;
}

/** POSIX's `PIPE_BUF`: a pipe takes this much whole or not at all. */
const ATOMIC_BYTES = process.platform === 'linux' ? 4096 : 512;

const fillable: Partial<Record<StreamName, boolean>> = {};
let isRedirected = false;

const descriptorOf = (stream: StreamName): number => (stream === 'stdout' ? 1 : 2);

function isPipe(descriptor: number): boolean {
  try {
    // After a plain `fstat` of a pipe, Node 20's `require` stops following symbolic links.
    const stats = fstatSync(descriptor, { bigint: true });
    return stats.isFIFO() || stats.isSocket();
  } catch {
    return false;
  }
}

/** Whether a write can stop halfway. One to a file, a terminal or a Windows pipe blocks instead. */
export function canFill(stream: StreamName): boolean {
  return (fillable[stream] ??= process.platform !== 'win32' && isPipe(descriptorOf(stream)));
}

/**
 * Writes to the descriptor, if that needs no waiting for a reader and can leave no half line.
 * @returns what is left for the root thread's stream, which then meets any error for itself
 */
export function writeDirectly(write: Write): Write | undefined {
  const { stream, chunk, encoding } = write;
  try {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
    if (bytes.length > ATOMIC_BYTES && canFill(stream)) return write;
    const written = writeSync(descriptorOf(stream), bytes);
    if (written === bytes.length) return undefined;
    return { ...write, chunk: bytes.subarray(written), encoding: undefined };
  } catch {
    return write;
  }
}

function chunkOf(chunk: unknown, encoding: BufferEncoding | undefined): Write['chunk'] {
  if (ArrayBuffer.isView(chunk))
    return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  if (typeof chunk === 'string' && Buffer.isEncoding(encoding ?? 'utf8')) return chunk;
  throw new TypeError('A stream can write only bytes, or a string in a known encoding.');
}

/** `node:tty` brings the whole of `node:net`, so it waits until something asks. */
function defineIsTTY(stream: object, descriptor: number): void {
  let isTTY: boolean | undefined;
  Object.defineProperty(stream, 'isTTY', {
    get: () => (isTTY ??= realGlobal.process.getBuiltinModule('node:tty').isatty(descriptor)),
    set: (value: boolean) => void (isTTY = value),
    enumerable: true,
    configurable: true,
  });
}

function redirectStream(stream: StreamName, outlet: Outlet): void {
  const own = process[stream];
  // The stream's own queues a tick for each write, and a busy worker never runs its ticks.
  function write(chunk: unknown, ...rest: unknown[]): boolean {
    const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : undefined;
    const [isGuarded, isWrapped] = [own.listenerCount('error') > 0, own.write !== write];
    outlet.write({ stream, chunk: chunkOf(chunk, encoding), encoding, isGuarded, isWrapped });
    rest.find((each) => typeof each === 'function')?.(null);
    return true;
  }
  Object.assign(own, { fd: descriptorOf(stream), write });
  defineIsTTY(own, descriptorOf(stream));
}

function redirectConsole(outlet: Outlet): void {
  const own = new Console(process.stdout, process.stderr);
  for (const method of CONSOLE_METHODS) {
    const print = own[method] as (...args: unknown[]) => void;
    const call = (...args: unknown[]): void => {
      // A replacement on this thread, as `everywhere` makes, stands for the root thread's.
      if (console[method] !== call || !outlet.takeCall(method, args)) print(...args);
    };
    own[method] = call;
  }
  Object.assign(console, own);
}

/** Takes a worker's output away from Node, which would hold it until both event loops are free. */
export function redirectOutput(outlet: Outlet): void {
  isRedirected = true;
  for (const stream of STREAMS) redirectStream(stream, outlet);
  // Under `--frozen-intrinsics` no thread's console can be changed.
  if (!Object.isFrozen(console)) redirectConsole(outlet);
}

const nodeWrite = Writable.prototype.write;
const knownAsNodes: Partial<Record<ConsoleMethod, unknown>> = {};

const ignore = (): void => {};

/** Whether a write to the stream would now go straight to its descriptor, and nowhere else. */
export function isStreamClear(name: StreamName): boolean {
  const stream = process[name];
  // Bun has a `write` of its own, whose backlog does not show. It and Deno give each stream a `_write`.
  const isOriginal = jsc
    ? stream.write.name === 'writeFast' && !canFill(name)
    : stream.write === nodeWrite && !(isNode && Object.hasOwn(stream, '_write'));
  return (
    stream.fd === descriptorOf(name) &&
    isOriginal &&
    stream.writableLength + stream.writableCorked === 0
  );
}

export function isMethodReplaced(method: ConsoleMethod): boolean {
  const fn: unknown = console[method];
  if (typeof fn !== 'function' || console !== nodeConsole) return true;
  if (fn === knownAsNodes[method]) return false;
  if (fn.name !== method || !textOf(fn).endsWith('{ [native code] }')) return true;
  knownAsNodes[method] = fn;
  return false;
}

const FULL_PIPE_RETRY_MS = 1;

/** Waits for the reader of a pipe, and ignores errors. */
function writeBlocking(name: StreamName, bytes: Buffer): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptorOf(name), bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_RETRY_MS);
    }
  }
}

/** Makes a write that another thread began, as that thread's caller would have made it here. */
export function finishWrite({ stream: name, chunk, encoding, isGuarded, isWrapped }: Write): void {
  // Bun's console goes round the stream, and so would overtake what waits there.
  if (jsc && isGuarded)
    return writeBlocking(name, typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk);
  const stream: Writable = process[name];
  const write = isWrapped && stream instanceof Writable ? nodeWrite : stream.write;
  const args: unknown[] = encoding ? [chunk, encoding] : [chunk];
  // A stream calls back before it emits the error, which is how a console keeps that quiet.
  const guard = (error?: Error | null): void => {
    if (error && stream.listenerCount('error') === 0) stream.once('error', ignore);
  };
  Reflect.apply(write, stream, isGuarded ? [...args, guard] : args);
}

export function callConsole(method: ConsoleMethod, args: readonly unknown[]): void {
  Reflect.apply(console[method], console, args);
}

/** Calls back ahead of the program's own listeners, which may print too. */
export function onExit(callback: () => void): void {
  process.prependListener('exit', callback);
}

/** Prints from any thread, and waits neither for the main event loop nor for a reader. */
export function warn(message: string): void {
  const line = `concrt: ${message}`;
  if (threadData === undefined || isRedirected)
    return new Console(process.stderr).error('%s', line);
  writeDirectly({ stream: 'stderr', chunk: `${line}\n`, isGuarded: true, isWrapped: false });
}
