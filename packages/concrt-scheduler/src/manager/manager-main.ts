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
import { fetchBuffer, keepBuffer, sweepBuffers } from './buffers';
import { killLater } from './killer';
import { cancelAfter } from './timers';
import { endStuckHolder, killWorker, startWorkerThread } from './workers';

function startWorker(context: number): void {
  const port = startWorkerThread(context, () => {
    for (let request; (request = takeMessage<Request>(port!));) handle(context, request, port);
    setImmediate(sweep);
  });
  if (port) listen(context, port);
}

function beat(): void {
  Atomics.add(words, ARENA.heartbeat, 1);
  setTimeout(beat, HEARTBEAT_MS);
}

function reply(context: number, port: Port, message: unknown): void {
  port.postMessage(message);
  Atomics.add(words, contextBase(context) + CONTEXT.replies, 1);
  Atomics.notify(words, contextBase(context) + CONTEXT.replies);
}

function sweep(): void {
  sweepBuffers();
  sweepCycles(sweepBuffers);
}

/** @param port the sender's, unless that is this thread */
function handle(context: number, request: Request, port?: Port): void {
  if (request.kind === 'start') startWorker(request.context);
  else if (request.kind === 'code') useCodeCache(request.cache);
  else if (request.kind === 'keep') keepBuffer(request.record, request);
  else if (request.kind === 'fetch')
    fetchBuffer(request.record, (buffer) => reply(context, port!, buffer));
  else if (request.kind === 'cancelAfter') cancelAfter(request.token, request.delayMs);
  else if (request.kind === 'kill') killLater(request.job, killWorker);
  else sweep();
}

function listen(context: number, port: Port): void {
  port.on('message', (request: Request) => handle(context, request, port));
}

takeOwnRequests((request) => setImmediate(() => handle(MANAGER, request)));
onStuckHolder(endStuckHolder);
listen(ROOT_CONTEXT, threadData!.port);
beat();
