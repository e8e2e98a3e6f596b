/** A thread's line to the resource manager, which the first request starts. */
import { SchedulerWorkerCreationError } from '../base/errors';
import { warn } from '../platform/output';
import { startThread, takeMessage, threadData, type Port, type Thread } from '../platform/threads';
import { arena, contextId, words } from './arena';
import { CONTEXT, MANAGER, contextBase } from './layout';

export type Posted = object & { readonly byteLength?: number };

export interface KeptBuffer {
  readonly buffer: Posted;
  /** What it added to `bufferKilobytes`. It may have grown since. */
  readonly kilobytes: number;
}

export type Request =
  | { readonly kind: 'start'; readonly context: number }
  | ({ readonly kind: 'keep'; readonly record: number } & KeptBuffer)
  | { readonly kind: 'fetch'; readonly record: number }
  | { readonly kind: 'sweep' }
  /** Cancels a token after a delay, or with `Infinity` drops its timer. Passes a reference. */
  | { readonly kind: 'cancelAfter'; readonly token: number; readonly delayMs: number };

let port: Port | undefined = threadData?.port;
let manager: Thread | undefined;

function connect(): Port {
  try {
    const [thread, line] = startThread('manager', arena, MANAGER);
    thread.on('error', (error) => warn(`the resource manager failed: ${error.message}`));
    thread.unref();
    manager = thread;
    return line;
  } catch (cause) {
    throw new SchedulerWorkerCreationError(
      `Worker threads cannot be started (${(cause as Error).message}). Allow them, or set ` +
        'CONCRT_MAX_CONCURRENCY=1 to run on one thread.',
      { cause },
    );
  }
}

let deliver = (request: Request): void => (port ??= connect()).postMessage(request);

export function tellManager(request: Request): void {
  deliver(request);
}

/** Called by the manager, which runs some of the same code as the threads that it serves. */
export function takeOwnRequests(handle: (request: Request) => void): void {
  deliver = handle;
}

export function hasManager(): boolean {
  return port !== undefined;
}

/** Blocks until the manager replies. It posts the reply, and then adds to `replies`. */
export function askManager<Reply>(request: Request): Reply {
  const replies = contextBase(contextId) + CONTEXT.replies;
  tellManager(request);
  for (;;) {
    const seen = Atomics.load(words, replies);
    const reply = takeMessage<Reply>(port!);
    if (reply !== undefined) return reply;
    Atomics.wait(words, replies, seen);
  }
}

export async function stopManager(): Promise<void> {
  await manager?.terminate();
}
