/**
 * Names by record what can only travel by `postMessage`: shared buffers, and a few of the platform's
 * objects, such as keys and WebAssembly modules. Below, a buffer is any of these.
 *
 * The first thread to share a buffer posts it to the manager, before anyone can learn its record.
 * Any other fetches it from there, once, and is answered when it has arrived. The manager holds a
 * reference of its own, and forgets the buffer when no other is left.
 */
import { words } from './arena';
import { addPressure, bindHandle, objectFor } from './handles';
import { ARENA } from './layout';
import { Leases } from './leases';
import { askManager, tellManager, type Posted } from './manager-link';
import { allocateWords, retain } from './records';

const records = new WeakMap<object, number>();
const weighed = new WeakSet<object>();
const leases = new Leases(records);

function weigh(buffer: Posted): void {
  if (weighed.has(buffer)) return;
  if (leases.hasRoomFor(buffer.byteLength ?? 0)) leases.expect(buffer);
  else addPressure(buffer.byteLength ?? 0);
  weighed.add(buffer);
}

/** A zeroed shared buffer whose size counts towards this thread's next collection. */
export function allocateBuffer(bytes: number): SharedArrayBuffer {
  const isLeased = leases.hasRoomFor(bytes);
  if (!isLeased) addPressure(bytes);
  const buffer = new SharedArrayBuffer(bytes);
  if (isLeased) leases.expect(buffer);
  weighed.add(buffer);
  return buffer;
}

function remember(buffer: Posted, record: number): void {
  weigh(buffer);
  records.set(buffer, record);
  if (!leases.take(buffer, record)) bindHandle(record, buffer);
}

/** The buffer's record. While the buffer lives here, so does that, until the event loop's next turn. */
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
  let buffer = (objectFor(record) ?? leases.bufferOf(record)) as SharedArrayBuffer | undefined;
  if (buffer === undefined) {
    buffer = askManager<SharedArrayBuffer>({ kind: 'fetch', record });
    remember(buffer, retain(record));
  }
  return buffer;
}
