/**
 * The entry file of the resource manager: the one thread whose event loop is always free. It
 * starts the workers, hears when one ends, fires timers, and passes shared buffers around.
 */
import { arena, words } from '../memory/arena';
import { CONTEXT, MANAGER, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { takeOwnRequests, type Request } from '../memory/manager-link';
import { sweepCycles } from '../memory/sweeps';
import { setImmediate } from '../platform/host';
import { startThread, takeMessage, threadData, type Port } from '../platform/threads';
import { read } from '../pool/contexts';
import { LIMIT_NAMES, SCHEDULER } from '../pool/scheduler-record';
import { keptBuffers, sweepBuffers } from './buffers';
import { reapWorker } from './reaper';
import { cancelAfter } from './timers';

const ports = new Map<number, Port>();

function limitsOf(scheduler: number): Record<string, number> {
  const limits = LIMIT_NAMES.map((name, index) => [
    name,
    words[scheduler + SCHEDULER.limits + index] / 1024,
  ]);
  return Object.fromEntries(limits.filter(([, megabytes]) => megabytes !== 0));
}

function startWorker(context: number): void {
  try {
    const [worker, port] = startThread(
      'worker',
      arena,
      context,
      limitsOf(read(context, CONTEXT.home)),
    );
    let failure: Error | undefined;
    worker.on('error', (error) => (failure = error));
    worker.on('exit', () => {
      drain(context);
      ports.delete(context);
      reapWorker(context, failure);
      sweep();
    });
    listen(context, port);
  } catch (error) {
    reapWorker(context, error as Error);
  }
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
  else if (request.kind === 'keep') keptBuffers.set(request.record, request);
  else if (request.kind === 'fetch') sendBuffer(context, request.record);
  else if (request.kind === 'cancelAfter') cancelAfter(request.token, request.delayMs);
  else sweep();
}

function listen(context: number, port: Port): void {
  ports.set(context, port);
  port.on('message', (request: Request) => handle(context, request));
}

takeOwnRequests((request) => setImmediate(() => handle(MANAGER, request)));
listen(ROOT_CONTEXT, threadData!.port);
