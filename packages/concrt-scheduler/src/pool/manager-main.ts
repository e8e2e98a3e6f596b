/**
 * The entry file of the resource manager: the one thread whose event loop is always free. It
 * starts the workers, hears when one ends, fires timers, and passes shared buffers around.
 */
import { arena, words } from '../memory/arena';
import { MANAGER, REPLIES, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { takeOwnRequests, type Request } from '../memory/manager-link';
import { setImmediate } from '../platform/host';
import { birthright, startThread, takeMessage, type Port } from '../platform/threads';
import { HOME, read } from './contexts';
import { keptBuffers, sweepBuffers } from './manager-buffers';
import { bury } from './manager-burial';
import { cancelAfter } from './manager-timers';
import { LIMITS, LIMIT_NAMES } from './scheduler-record';

const ports = new Map<number, Port>();

function limitsOf(scheduler: number): Record<string, number> {
  const limits = LIMIT_NAMES.map((name, index) => [name, words[scheduler + LIMITS + index] / 1024]);
  return Object.fromEntries(limits.filter(([, megabytes]) => megabytes !== 0));
}

function startWorker(context: number): void {
  try {
    const [worker, port] = startThread('worker', arena, context, limitsOf(read(context, HOME)));
    let failure: Error | undefined;
    worker.on('error', (error) => (failure = error));
    worker.on('exit', () => {
      drain(context);
      ports.delete(context);
      bury(context, failure);
    });
    listen(context, port);
  } catch (error) {
    bury(context, error as Error);
  }
}

function drain(context: number): void {
  const port = ports.get(context)!;
  for (let request; (request = takeMessage<Request>(port));) handle(context, request);
}

function sendBuffer(context: number, record: number): void {
  // The buffer was posted before its record was shared, but perhaps on a port not yet read.
  if (!keptBuffers.has(record)) for (const sender of [...ports.keys()]) drain(sender);
  ports.get(context)!.postMessage(keptBuffers.get(record));
  Atomics.add(words, contextBase(context) + REPLIES, 1);
  Atomics.notify(words, contextBase(context) + REPLIES);
}

function handle(context: number, request: Request): void {
  if (request.kind === 'start') startWorker(request.context);
  else if (request.kind === 'keep') keptBuffers.set(request.record, request.buffer);
  else if (request.kind === 'fetch') sendBuffer(context, request.record);
  else if (request.kind === 'cancelAfter') cancelAfter(request.token, request.delayMs);
  else sweepBuffers();
}

function listen(context: number, port: Port): void {
  ports.set(context, port);
  port.on('message', (request: Request) => handle(context, request));
}

takeOwnRequests((request) => setImmediate(() => handle(MANAGER, request)));
listen(ROOT_CONTEXT, birthright!.port);
