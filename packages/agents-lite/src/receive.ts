import { OperationTimedOutError } from '@concrt/scheduler';
import {
  requireDuration,
  requireFunction,
  requireInstance,
  requireOptions,
  runtime,
} from '@concrt/scheduler/internal';
import type { Filter } from './core/protocol';
import { Reception } from './core/receiving';
import { SourceBlock, outboxOf } from './core/source-block';

/** How to receive. */
export interface ReceiveOptions<Value> {
  /** Milliseconds. The default is for ever. */
  readonly timeout?: number;
  /** Runs on the calling thread. A front message that it refuses holds up those behind it. */
  readonly filter?: Filter<Value>;
}

function begin<Value>(
  source: SourceBlock<Value>,
  options: ReceiveOptions<Value> | undefined,
): Reception {
  requireInstance(source, SourceBlock, 'The source');
  requireOptions(options, ['timeout', 'filter'], "receive's options");
  if (options?.timeout !== undefined) requireDuration(options.timeout, 'The timeout');
  if (options?.filter !== undefined) requireFunction(options.filter, 'The filter');
  return new Reception(source, outboxOf(source), options?.filter as Filter<unknown> | undefined);
}

function valueOf<Value>({ message }: Reception, options: ReceiveOptions<Value> | undefined): Value {
  runtime.printForwarded();
  if (message) return message.open() as Value;
  throw new OperationTimedOutError(`No message came within ${options?.timeout} ms.`);
}

/**
 * Blocks cooperatively until the source has a message, and returns its value. C++ `receive`.
 * A task that is canceled meanwhile is unwound, and takes nothing.
 * @throws OperationTimedOutError if the time runs out
 * @throws InvalidLinkTargetError if the source can have only one target, and has it
 * @throws DeadlockError if no message could ever come
 */
export function receive<Value>(source: SourceBlock<Value>, options?: ReceiveOptions<Value>): Value {
  const reception = begin(source, options);
  reception.run(options?.timeout ?? Infinity);
  return valueOf(reception, options);
}

/** `receive` as a promise, which leaves the event loop free and keeps the process alive. */
export async function receiveAsync<Value>(
  source: SourceBlock<Value>,
  options?: ReceiveOptions<Value>,
): Promise<Value> {
  const reception = begin(source, options);
  await reception.runAsync(options?.timeout ?? Infinity);
  return valueOf(reception, options);
}

/**
 * The value of a message that the source has ready, or undefined. C++ `try_receive`. Does not
 * block or notice cancellation.
 * @throws InvalidLinkTargetError as `receive` does
 */
export function tryReceive<Value>(
  source: SourceBlock<Value>,
  options?: Pick<ReceiveOptions<Value>, 'filter'>,
): Value | undefined {
  const reception = begin(source, options);
  return reception.run(0) ? valueOf(reception, options) : undefined;
}
