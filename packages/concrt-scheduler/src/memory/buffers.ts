/**
 * Names by record what can only travel by `postMessage`: shared buffers, and a few of the platform's
 * objects, such as keys and WebAssembly modules. Below, a buffer is any of these.
 *
 * The first thread to share a buffer posts it to the manager, before anyone can learn its record.
 * Any other fetches it from there, once. The manager holds a reference of its own, and forgets
 * the buffer when no other is left.
 */
import { words } from './arena';
import { addPressure, bindHandle, objectFor } from './handles';
import { ARENA } from './layout';
import { askManager, tellManager, type Posted } from './manager-link';
import { allocateWords, retain } from './records';

const records = new WeakMap<object, number>();
const weighed = new WeakSet<object>();

/** A zeroed shared buffer whose size counts towards this thread's next collection. */
export function allocateBuffer(bytes: number): SharedArrayBuffer {
  addPressure(bytes);
  const buffer = new SharedArrayBuffer(bytes);
  weighed.add(buffer);
  return buffer;
}

function remember(buffer: Posted, record: number): void {
  if (!weighed.has(buffer)) addPressure(buffer.byteLength ?? 0);
  records.set(buffer, record);
  bindHandle(record, buffer);
}

/** The buffer's record, which lives at least as long as the buffer does on this thread. */
export function recordOfBuffer(buffer: Posted): number {
  let record = records.get(buffer);
  if (record === undefined) {
    record = allocateWords(0, 0);
    const kilobytes = Math.ceil((buffer.byteLength ?? 0) / 1024);
    Atomics.add(words, ARENA.bufferKilobytes, kilobytes);
    tellManager({ kind: 'keep', record: retain(record), buffer, kilobytes });
    remember(buffer, record);
  }
  return record;
}

export function bufferOfRecord(record: number): SharedArrayBuffer {
  let buffer = objectFor(record) as SharedArrayBuffer | undefined;
  if (buffer === undefined) {
    buffer = askManager<SharedArrayBuffer>({ kind: 'fetch', record });
    remember(buffer, retain(record));
  }
  return buffer;
}
