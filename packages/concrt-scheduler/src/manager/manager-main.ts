/**
 * The entry file of the resource manager: the one thread whose event loop is always free. It
 * starts the workers, hears when one ends, fires timers, and passes shared buffers around.
 */
import { words } from '../memory/arena';
import { ARENA, CONTEXT, MANAGER, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { HEARTBEAT_MS, takeOwnRequests, type Request } from '../memory/manager-link';
import { onStuckHolder } from '../memory/spin-lock';
import { sweepCycles } from '../memory/sweeps';
import { setImmediate, setTimeout } from '../platform/host';
import { takeMessage, threadData, useCodeCache, type Port } from '../platform/threads';
import { keptBuffers, sweepBuffers } from './buffers';
import { killLater } from './killer';
import { cancelAfter } from './timers';
import { endStuckHolder, killWorker, startWorkerThread } from './workers';

const ports = new Map<number, Port>();

function startWorker(context: number): void {
  const port = startWorkerThread(context, () => {
    drain(context);
    ports.delete(context);
    setImmediate(sweep);
  });
  if (port) listen(context, port);
}

function beat(): void {
  Atomics.add(words, ARENA.heartbeat, 1);
  setTimeout(beat, HEARTBEAT_MS);
}

function drain(context: number): void {
  const port = ports.get(context)!;
  for (let request; (request = takeMessage<Request>(port));) handle(context, request);
}

function sendBuffer(context: number, record: number): void {
  // The buffer was posted before its record was shared, but perhaps on a port not yet read.
  if (!keptBuffers.has(record)) for (const sender of [...ports.keys()]) drain(sender);
  ports.get(context)!.postMessage(keptBuffers.get(record)?.buffer);
  Atomics.add(words, contextBase(context) + CONTEXT.replies, 1);
  Atomics.notify(words, contextBase(context) + CONTEXT.replies);
}

function sweep(): void {
  sweepBuffers();
  sweepCycles(sweepBuffers);
}

function handle(context: number, request: Request): void {
  if (request.kind === 'start') startWorker(request.context);
  else if (request.kind === 'code') useCodeCache(request.cache);
  else if (request.kind === 'keep') keptBuffers.set(request.record, request);
  else if (request.kind === 'fetch') sendBuffer(context, request.record);
  else if (request.kind === 'cancelAfter') cancelAfter(request.token, request.delayMs);
  else if (request.kind === 'kill') killLater(request.job, killWorker);
  else sweep();
}

function listen(context: number, port: Port): void {
  ports.set(context, port);
  port.on('message', (request: Request) => handle(context, request));
}

takeOwnRequests((request) => setImmediate(() => handle(MANAGER, request)));
onStuckHolder(endStuckHolder);
listen(ROOT_CONTEXT, threadData!.port);
beat();
