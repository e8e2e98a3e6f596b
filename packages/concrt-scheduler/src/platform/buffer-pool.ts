/** Tells the buffers that Node cuts small `Buffer`s from, which it marks as untransferable. */
import * as threads from 'node:worker_threads';
import { Buffer, realGlobal } from './host';

const FIRST_POOL_SIZE = Buffer.poolSize;
/** Room for Node to align a pool's start. */
const SLACK = 64;
const UNCLONEABLE = Symbol('uncloneable');

const probed = new WeakMap<object, boolean>();

/**
 * Node 20 cannot be asked. But it skips a marked buffer in a transfer list, and refuses any other
 * that is listed twice. The value cannot be cloned, so nothing is ever detached.
 */
function probe(buffer: ArrayBuffer): boolean {
  let isSkipped = probed.get(buffer);
  if (isSkipped !== undefined) return isSkipped;
  try {
    realGlobal.structuredClone(UNCLONEABLE, { transfer: [buffer, buffer] });
  } catch (error) {
    isSkipped = (error as Error).message.includes(UNCLONEABLE.description!);
  }
  probed.set(buffer, isSkipped === true);
  return isSkipped === true;
}

const isAbout = (size: number, poolSize: number): boolean =>
  size >= poolSize && size <= poolSize + SLACK;

/** Whether a buffer is one of Node's pools, whose other bytes belong to unrelated `Buffer`s. */
export function isNodePool(buffer: ArrayBuffer): boolean {
  const size = buffer.byteLength;
  if (!isAbout(size, Buffer.poolSize) && !isAbout(size, FIRST_POOL_SIZE)) return false;
  const { isMarkedAsUntransferable = probe } = threads as {
    isMarkedAsUntransferable?: (buffer: ArrayBuffer) => boolean;
  };
  return isMarkedAsUntransferable(buffer);
}
