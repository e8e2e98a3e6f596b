import { Console } from 'node:console';
import { writeSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { isatty } from 'node:tty';
import { Buffer } from './host';

/** Runs an action while no other thread of the pool is printing. */
export type Exclusively = (action: () => void) => void;

const STREAMS = [
  ['stdout', 1],
  ['stderr', 2],
] as const;
const FULL_PIPE_PAUSE_MS = 1;
const pause = new Int32Array(new SharedArrayBuffer(4));

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(pause, 0, 0, FULL_PIPE_PAUSE_MS);
    }
  }
}

function writerFor(descriptor: number, exclusively: Exclusively): Writable['_write'] {
  return (chunk: string | Uint8Array, encoding, done) => {
    try {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;
      exclusively(() => writeAll(descriptor, bytes));
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

/** Makes a worker's streams write at once, and not through the main event loop. */
export function openWorkerOutput(exclusively: Exclusively): void {
  for (const [name, descriptor] of STREAMS) {
    const write = writerFor(descriptor, exclusively);
    Object.assign(process[name], {
      fd: descriptor,
      isTTY: isatty(descriptor),
      // The stream's own queues a tick for each write, and a busy worker never runs its ticks.
      write(chunk: string | Uint8Array, ...rest: unknown[]): boolean {
        const done = rest.find((each) => typeof each === 'function') ?? (() => {});
        const encoding = typeof rest[0] === 'string' ? rest[0] : 'utf8';
        write(chunk, encoding as BufferEncoding, () => (done as () => void)());
        return true;
      },
    });
  }
  Object.assign(console, new Console(process.stdout, process.stderr));
}

/** Makes the root thread finish each write, so that a full pipe cannot leave half a line. */
export function synchroniseRootOutput(exclusively: Exclusively): void {
  for (const [name, descriptor] of STREAMS) {
    const stream = process[name];
    if (stream.fd !== descriptor || stream.isTTY) continue;
    Object.assign(stream, { _write: writerFor(descriptor, exclusively), _writev: null });
  }
}

/** Prints from any thread, whether or not the main event loop is running. */
export function warn(message: string): void {
  writeAll(2, Buffer.from(`concrt: ${message}\n`));
}
