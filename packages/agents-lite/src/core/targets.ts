/** What the two bases of a target have in common. */
import { admit, describeValue, requireFunction, requireOptions } from '@concrt/scheduler/internal';
import { Block } from './block';
import { STATE } from './entity';
import type { Message, MessageStatus } from './message';
import type { Filter, FilterOptions, Target } from './protocol';

const STATUSES: readonly unknown[] = ['accepted', 'declined', 'postponed', 'missed'];

export function requireTarget(value: unknown, what: string): asserts value is Target<never> {
  if (value instanceof Block && 'propagate' in value) return;
  throw new TypeError(
    `${what} must be a block that takes messages, but is ${describeValue(value)}.`,
  );
}

/** The filter of some options, checked. */
export function filterFrom<Value>(
  options: FilterOptions<Value> | undefined,
  ...otherKeys: string[]
): Filter<Value> | undefined {
  requireOptions(options, ['filter', ...otherKeys], "A block's options");
  const filter = options?.filter;
  if (filter === undefined) return undefined;
  requireFunction(filter, 'The filter');
  admit(filter, 'filter');
  return filter;
}

/** Runs a target's filter, and then its own answer to an offer. */
export function answer<Value>(
  target: Block,
  filter: Filter<Value> | undefined,
  message: Message<Value>,
  decide: () => MessageStatus,
): MessageStatus {
  const status = target[STATE].runUserCode(() =>
    filter && !filter(message.payload) ? 'declined' : decide(),
  );
  if (status === 'accepted' || STATUSES.includes(status)) return status;
  throw new TypeError(
    `propagateMessage must return '${STATUSES.join("', '")}', but gave ${describeValue(status)}.`,
  );
}
