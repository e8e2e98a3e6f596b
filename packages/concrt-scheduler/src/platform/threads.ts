import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Script } from 'node:vm';
import {
  MessageChannel,
  SHARE_ENV,
  Worker,
  receiveMessageOnPort,
  workerData,
  type MessagePort,
  type ResourceLimits,
  type WorkerOptions,
} from 'node:worker_threads';
import { fitThread } from './address-space';
import { withThreadFlags } from './flags';
import { realGlobal, startDate, uptimeMs } from './host';
import { denoCore } from '../base/runtimes';

export type { MessagePort as Port, Worker as Thread };

/** What a thread of the pool is started with. */
export interface ThreadData {
  readonly arena: SharedArrayBuffer;
  /** A worker's own context. The manager has none. */
  readonly contextId: number;
  /** A worker's line to the manager; the manager's line to the root thread. */
  readonly port: MessagePort;
  readonly clockOrigin: number;
  /** For `uptimeMs`. */
  readonly startedAt?: number;
  readonly codeCache?: CodeCache;
}

/** What the root thread has compiled of one file, for `modules/code-cache.ts` on a worker. */
export interface CodeCache {
  readonly file: string;
  readonly bytes: Uint8Array;
}

/** Undefined on the root thread: the main thread, or a worker of the user's own. */
export const threadData = (workerData as { concrtThread?: ThreadData } | null | undefined)
  ?.concrtThread;

/** When the process began, by `hrtime`. The root's reading holds for all, since it may be a fake. */
export const clockOrigin: number =
  threadData?.clockOrigin ?? Number(realGlobal.process.hrtime.bigint()) / 1e6 - uptimeMs();

/** Deno's `terminate` reports the end at once, but leaves running code to run. */
export const canStopThreads = denoCore === undefined;

const WORKER_STACK_MB = 16;
/** With less, Node overflows before it can report that, and ends the whole process. */
const LEAST_STACK_MB = 0.25;
/** The build puts them beside the bundle that this code is in. */
const ENTRY_FILES = { manager: 'manager-main.js', worker: 'worker-main.js' };

const startFromFile = (name: string, options: WorkerOptions): Worker =>
  new Worker(join(__dirname, name), options);

/** Set where the compiler has put this library into a bundle, and so it has no files. */
export const { embedding } = module as { embedding?: { startThread: typeof startFromFile } };

const starting = new Set<Worker>();
let codeCache: CodeCache | undefined;

/** Undefined if the build's cache has served this thread, and so will serve the workers. */
export function makeCodeCache(): CodeCache | undefined {
  const { script } = module as { script?: Script };
  if (script === undefined || script.cachedDataRejected === false) return undefined;
  return { file: __filename, bytes: script.createCachedData() };
}

/** For the threads that this one starts from now on. */
export function useCodeCache(cache: CodeCache | undefined): void {
  codeCache = cache;
}

/**
 * Starts a thread of the pool.
 * @returns the thread, and the other end of its port
 */
export function startThread(
  role: 'manager' | 'worker',
  arena: SharedArrayBuffer,
  contextId: number,
  limits: ResourceLimits = {},
): [Worker, MessagePort] {
  const stackSizeMb = Math.max(LEAST_STACK_MB, limits.stackSizeMb ?? WORKER_STACK_MB);
  const resourceLimits = fitThread({ ...limits, stackSizeMb }, starting.size);
  const { port1, port2 } = new MessageChannel();
  const concrtThread: ThreadData = {
    arena,
    contextId,
    port: port2,
    clockOrigin,
    startedAt: startDate(),
    codeCache,
  };
  const make = (execArgv?: string[]) =>
    (embedding?.startThread ?? startFromFile)(ENTRY_FILES[role], {
      name: `concrt ${role}`,
      workerData: { concrtThread },
      transferList: [port2],
      env: SHARE_ENV,
      execArgv,
      resourceLimits,
      trackUnmanagedFds: false,
    });
  const thread = role === 'manager' ? withThreadFlags(make) : make();
  // Node's pipes carry only its own warnings about flags, again, and make a quiet EPIPE fatal. The
  // option that leaves them out would let unread output hold the process.
  for (const stream of [thread.stdout, thread.stderr]) stream.unpipe().resume();
  starting.add(thread);
  for (const event of ['online', 'exit']) thread.once(event, () => starting.delete(thread));
  return [thread, port1];
}

/** Takes the next message from a port without the event loop. */
export function takeMessage<Message>(port: MessagePort): Message | undefined {
  return receiveMessageOnPort(port)?.message as Message | undefined;
}

/** Ends the calling worker thread, and not the process. */
export function exitThread(): never {
  process.exit();
}

/** Whether this library is still in a form that a new thread can start from. */
export function hasEntryFiles(): boolean {
  return embedding !== undefined || existsSync(join(__dirname, ENTRY_FILES.worker));
}
