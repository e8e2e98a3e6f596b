/** A thread's line to the resource manager, which the first request starts. */
import { SchedulerWorkerCreationError } from '../base/errors';
import { warn } from '../platform/output';
import {
  makeCodeCache,
  startThread,
  takeMessage,
  threadData,
  type CodeCache,
  type Port,
  type Thread,
} from '../platform/threads';
import { arena, contextId, words } from './arena';
import { ARENA, CONTEXT, MANAGER, contextBase } from './layout';

export type Posted = object & { readonly byteLength?: number };

export interface KeptBuffer {
  readonly buffer: Posted;
  /** What it added to `bufferKilobytes`. It may have grown since. */
  readonly kilobytes: number;
}

export type Request =
  | { readonly kind: 'code'; readonly cache: CodeCache | undefined }
  | { readonly kind: 'start'; readonly context: number }
  | ({ readonly kind: 'keep'; readonly record: number } & KeptBuffer)
  | { readonly kind: 'fetch'; readonly record: number }
  | { readonly kind: 'sweep' }
  /** Ends the threads of a canceled job if it outlasts its `killAfter`. Passes a reference. */
  | { readonly kind: 'kill'; readonly job: number }
  /** Cancels a token after a delay, or with `Infinity` drops its timer. Passes a reference. */
  | { readonly kind: 'cancelAfter'; readonly token: number; readonly delayMs: number };

let port: Port | undefined = threadData?.port;
let manager: Thread | undefined;
let failure: Error | undefined;

export const HEARTBEAT_MS = 500;
export const BEATS_UNTIL_LOST = 20;
const TERMINATION_MS = 100;

function noteFailure(cause: Error): void {
  if (failure) return;
  failure = cause;
  warn(`the pool's manager thread failed, so no worker can run: ${cause.message}`);
}

export const isManagerLost = (): boolean => failure !== undefined;

/** For a manager that does not answer. Its workers end with it. */
export function giveUpManager(): void {
  noteFailure(new Error('it does not respond'));
  void manager!.terminate();
  Atomics.wait(words, ARENA.unused, 0, TERMINATION_MS);
}

/** @throws SchedulerWorkerCreationError if the manager has failed */
export function requireManager(): void {
  if (failure === undefined) return;
  throw new SchedulerWorkerCreationError(
    `The pool's manager thread failed (${failure.message}), so no worker can run. Restart the process.`,
    { cause: failure },
  );
}

function connect(): Port {
  try {
    const [thread, line] = startThread('manager', arena, MANAGER);
    thread.on('error', noteFailure).on('exit', () => noteFailure(new Error('it has ended')));
    thread.unref();
    manager = thread;
    line.postMessage({ kind: 'code', cache: makeCodeCache() } satisfies Request);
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

/** Lets the manager boot on another core, ahead of the first request. That one reports a failure. */
export function startManagerEarly(): void {
  try {
    port ??= connect();
  } catch {
    // The work may never need a thread.
  }
}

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
    requireManager();
    const beat = Atomics.load(words, ARENA.heartbeat);
    const isLate =
      Atomics.wait(words, replies, seen, BEATS_UNTIL_LOST * HEARTBEAT_MS) === 'timed-out';
    if (isLate && manager && beat === Atomics.load(words, ARENA.heartbeat)) giveUpManager();
  }
}

export async function stopManager(): Promise<void> {
  await manager?.removeAllListeners('exit').terminate();
}
