import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  MessageChannel,
  SHARE_ENV,
  Worker,
  receiveMessageOnPort,
  workerData,
  type MessagePort,
  type ResourceLimits,
} from 'node:worker_threads';

export type { MessagePort as Port, Worker as Thread };

/** What a thread of the pool is born with. */
export interface Birthright {
  readonly arena: SharedArrayBuffer;
  /** A worker's own context. The manager has none. */
  readonly contextId: number;
  /** A worker's line to the manager; the manager's line to the root thread. */
  readonly port: MessagePort;
}

/** Undefined on the root thread: the main thread, or a worker of the user's own. */
export const birthright = (workerData as { concrtBirthright?: Birthright } | null | undefined)
  ?.concrtBirthright;

const WORKER_STACK_MB = 16;
const ENTRY_FILES = { manager: 'pool/manager-main.js', worker: 'worker-main.js' };

/**
 * Starts a thread of the pool. It takes none of the program's flags or preloads, which would run
 * the user's code a second time.
 * @returns the thread, and the other end of its port
 */
export function startThread(
  role: 'manager' | 'worker',
  arena: SharedArrayBuffer,
  contextId: number,
  limits: ResourceLimits = {},
): [Worker, MessagePort] {
  const { port1, port2 } = new MessageChannel();
  const concrtBirthright: Birthright = { arena, contextId, port: port2 };
  const thread = new Worker(join(__dirname, '..', ENTRY_FILES[role]), {
    name: `concrt ${role}`,
    workerData: { concrtBirthright },
    transferList: [port2],
    env: SHARE_ENV,
    execArgv: process.execArgv.filter((flag) => flag.startsWith('--preserve-symlinks')),
    resourceLimits: { stackSizeMb: WORKER_STACK_MB, ...limits },
    trackUnmanagedFds: false,
  });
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

/** Whether this library is still a folder of files that a new thread can start from. */
export function hasEntryFiles(): boolean {
  return existsSync(join(__dirname, '..', ENTRY_FILES.worker));
}
