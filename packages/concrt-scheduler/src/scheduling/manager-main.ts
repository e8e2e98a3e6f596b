/**
 * The entry file of the resource manager: the one thread whose event loop is always free.
 * It starts the workers, hears when one dies, and passes shared buffers between threads.
 */
import { arena, words } from '../memory/arena';
import { AWAITED, HUNGRY, IS_HUNGRY, LIFE, Life, OUTPUT_LOCK } from '../memory/layout';
import { REPLIES, ROOT_CONTEXT, contextBase } from '../memory/layout';
import type { Request } from '../memory/manager-link';
import { isSoleHolder, release } from '../memory/records';
import { breakSpinLock } from '../memory/spin-lock';
import { collectGarbage } from '../platform/collector';
import { warn } from '../platform/output';
import { birthright, startThread, takeMessage, type Port } from '../platform/threads';
import { defaultOnDebts } from './obligations';
import { Loss } from './scope-record';
import { markAsleep, markAwake } from './wake';

const COLLECT_AFTER_BYTES = 4 * 2 ** 20;

const ports = new Map<number, Port>();
const buffers = new Map<number, SharedArrayBuffer>();
let forgottenBytes = 0;

function setHungry(context: number, isHungry: 0 | 1): void {
  const before = Atomics.exchange(words, contextBase(context) + IS_HUNGRY, isHungry);
  Atomics.add(words, HUNGRY, isHungry - before);
}

/** The callers do the work themselves. Trying again would most likely fail again. */
function giveUpOn(context: number, cause: unknown): void {
  Atomics.store(words, contextBase(context) + LIFE, Life.failed);
  setHungry(context, 0);
  warn(`a worker thread could not start, so work runs on fewer cores: ${String(cause)}`);
}

/** Leaves the context unstarted, so that the next offer replaces the worker. */
function bury(context: number, error: NodeJS.ErrnoException | undefined): void {
  const base = contextBase(context);
  drain(context);
  ports.delete(context);
  if (Atomics.load(words, base + LIFE) !== Life.running) return giveUpOn(context, error);
  breakSpinLock(OUTPUT_LOCK, context);
  markAwake(context);
  Atomics.store(words, base + AWAITED, 0);
  setHungry(context, 1);
  const isOutOfMemory = error?.code === 'ERR_WORKER_OUT_OF_MEMORY';
  Atomics.store(words, base + LIFE, Life.unstarted);
  // A new worker is started by this thread, so it cannot meet the old one's debts.
  markAsleep(context);
  defaultOnDebts(context, isOutOfMemory ? Loss.outOfMemory : error ? Loss.crashed : Loss.exited);
}

function startWorker(context: number): void {
  try {
    const [worker, port] = startThread('worker', arena, context);
    let failure: Error | undefined;
    worker.on('error', (error) => (failure = error));
    worker.on('exit', () => bury(context, failure));
    listen(context, port);
  } catch (error) {
    giveUpOn(context, error);
  }
}

function drain(context: number): void {
  const port = ports.get(context)!;
  for (let request; (request = takeMessage<Request>(port));) handle(context, request);
}

function sendBuffer(context: number, record: number): void {
  // The buffer was posted before its record was shared, but perhaps on a port not yet read.
  if (!buffers.has(record)) for (const sender of [...ports.keys()]) drain(sender);
  ports.get(context)!.postMessage(buffers.get(record));
  Atomics.add(words, contextBase(context) + REPLIES, 1);
  Atomics.notify(words, contextBase(context) + REPLIES);
}

function forgetUnusedBuffers(): void {
  for (const record of buffers.keys()) {
    if (!isSoleHolder(record)) continue;
    forgottenBytes += buffers.get(record)!.byteLength;
    buffers.delete(record);
    release(record);
  }
}

function sweep(): void {
  forgetUnusedBuffers();
  if (forgottenBytes < COLLECT_AFTER_BYTES) return;
  forgottenBytes = 0;
  collectGarbage();
}

function handle(context: number, request: Request): void {
  if (request.kind === 'start') startWorker(request.context);
  else if (request.kind === 'keep') buffers.set(request.record, request.buffer);
  else if (request.kind === 'fetch') sendBuffer(context, request.record);
  else sweep();
}

function listen(context: number, port: Port): void {
  ports.set(context, port);
  port.on('message', (request: Request) => handle(context, request));
}

listen(ROOT_CONTEXT, birthright!.port);
