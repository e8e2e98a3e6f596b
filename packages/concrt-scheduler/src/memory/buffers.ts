/**
 * Names `SharedArrayBuffer`s by record, since they can only travel by `postMessage`.
 *
 * The first thread to share a buffer posts it to the manager, before anyone can learn its record.
 * Any other fetches it from there, once. The manager holds a reference of its own, and forgets
 * the buffer when no other is left.
 */
import { addPressure, bindHandle, objectFor } from './handles';
import { askManager, tellManager } from './manager-link';
import { allocateWords, retain } from './records';

const records = new WeakMap<SharedArrayBuffer, number>();
const weighed = new WeakSet<SharedArrayBuffer>();

/** A zeroed shared buffer whose size counts towards this thread's next collection. */
export function allocateBuffer(bytes: number): SharedArrayBuffer {
  addPressure(bytes);
  const buffer = new SharedArrayBuffer(bytes);
  weighed.add(buffer);
  return buffer;
}

function remember(buffer: SharedArrayBuffer, record: number): void {
  if (!weighed.has(buffer)) addPressure(buffer.byteLength);
  records.set(buffer, record);
  bindHandle(record, buffer);
}

/** The buffer's record, which lives at least as long as the buffer does on this thread. */
export function recordOfBuffer(buffer: SharedArrayBuffer): number {
  let record = records.get(buffer);
  if (record === undefined) {
    record = allocateWords(0, 0);
    tellManager({ kind: 'keep', record: retain(record), buffer });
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
