/**
 * The file of Chrome trace events that `CONCRT_TRACE` names.
 *
 * Each thread writes its own events, as they end. Under `traceLock` it puts one over the closing
 * bracket, with a new bracket after it, and moves `traceEnd` on. So the file is whole JSON after
 * every write, however the process then ends.
 */
import { contextId, words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { withSpinLock } from '../memory/spin-lock';
import { createFile, processId, writeAt } from '../platform/files';
import { warn } from '../platform/output';

const MAX_BYTES = 2 ** 29;
const ENDING = '\n]}\n';

export function isTracing(): boolean {
  return words[ARENA.traceFile] !== 0;
}

/** Call on the root thread, before any other has started. `%p` stands for the process's id. */
export function startTrace(path: string): void {
  const first = { ph: 'M', name: 'process_name', pid: processId, args: { name: 'concrt' } };
  try {
    const descriptor = createFile(path.replaceAll('%p', String(processId)));
    const end = writeAt(descriptor, `{"traceEvents":[\n${JSON.stringify(first)}${ENDING}`, 0);
    words[ARENA.traceEnd] = end - ENDING.length;
    words[ARENA.traceFile] = descriptor + 1;
  } catch (cause) {
    throw new RangeError(
      `CONCRT_TRACE is ${JSON.stringify(path)}, which cannot be written ` +
        `(${(cause as Error).message}). Set it to a file in a folder that exists, or unset it.`,
      { cause },
    );
  }
}

export function appendEvent(event: object): void {
  const text = `,\n${JSON.stringify({ ...event, pid: processId, tid: contextId + 1 })}${ENDING}`;
  let failure: Error | undefined;
  withSpinLock(ARENA.traceLock, () => {
    if (!isTracing()) return;
    try {
      if (words[ARENA.traceEnd] > MAX_BYTES) throw new Error('it has reached 512 MB');
      words[ARENA.traceEnd] =
        writeAt(words[ARENA.traceFile] - 1, text, words[ARENA.traceEnd]) - ENDING.length;
    } catch (error) {
      // The program's own work must not fail over its trace.
      words[ARENA.traceFile] = 0;
      failure = error as Error;
    }
  });
  if (failure) warn(`the trace stops here: ${failure.message}`);
}
