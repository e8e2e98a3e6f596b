/** An error's stack. Only the root thread has the source maps, so it maps each stack once. */
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { withFileNames, withSourceMaps } from '../modules/source-maps';
import { denoCore } from '../base/runtimes';
import { readPrimitive, writePrimitive } from './primitives';
import type { Reader, Writer } from './stream';

/** Deno puts this between a rebuilt function's file and its line. After a bracket, it is an `eval`'s. */
const ANONYMOUS = /(?<=^ +at .*[^)]), <anonymous>(?=:\d+:\d+\)?$)/gm;

const fromRoot = new WeakSet<object>();

export function writeStack(writer: Writer, error: Error): void {
  const { stack } = error;
  const isRoot = contextId === ROOT_CONTEXT;
  writer.int(Number(isRoot || fromRoot.has(error)));
  if (typeof stack !== 'string') return writePrimitive(writer, undefined);
  writePrimitive(writer, withFileNames(denoCore ? stack.replace(ANONYMOUS, '') : stack, isRoot));
}

/** A bare error with the stack that was written. */
export function readStack(reader: Reader): Error {
  const isMapped = reader.int() === 1;
  const stack = readPrimitive(reader) as string | undefined;
  const error = Object.assign(new Error(), { stack });
  if (isMapped) fromRoot.add(error);
  else if (stack && contextId === ROOT_CONTEXT) error.stack = withSourceMaps(stack);
  return error;
}
