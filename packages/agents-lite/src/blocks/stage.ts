/**
 * What `Call` and `Transformer` have in common: a function that is run on each message in turn.
 *
 * Messages wait in the block's incoming ring. Whoever adds one while `runner` is `NONE` claims it
 * and starts a task, which gives it up on finding the ring empty. Both do so under the block's lock,
 * so exactly one task runs while there are messages. If that task is lost, another takes its place.
 */
import { Scheduler, capture } from '@concrt/scheduler';
import {
  admit,
  analysisOf,
  field,
  reportUnobserved,
  requireFunction,
  requireInstance,
  runtime,
  spawn,
} from '@concrt/scheduler/internal';
import { locked, perBlock, recordOf, type Block } from '../core/block';
import { BLOCK } from '../core/block-record';
import { STATE } from '../core/entity';
import type { Envelope, Message, MessageStatus } from '../core/message';
import type { FilterOptions, MessageSource, Target } from '../core/protocol';
import { Ring } from '../core/ring';
import { filterFrom } from '../core/targets';

const STAGE = BLOCK.variant({
  /** `NONE`, `STARTING`, or the id of the task that has the ring. */
  runner: field.word("under the block's lock, or whoever has the ring"),
  /** Counts the tasks, to give each an id. */
  tasks: field.word('whoever has the ring'),
});
const [NONE, STARTING, FIRST_ID] = [0, 1, 2];
const IDS = 2 ** 30;
/** After this long a task makes way for others, and queues another to go on. */
const SLICE_MS = 20;
const MESSAGES_PER_CLOCK_READ = 16;

/** The options of a block that runs a function. */
export interface StageOptions<Value> extends FilterOptions<Value> {
  /** Where the function runs. The default is the current scheduler of whoever sends. */
  readonly scheduler?: Scheduler;
}

type Body = (value: never) => unknown;

export interface Work {
  readonly body: Body;
  readonly scheduler: Scheduler | undefined;
}

export const EMIT = Symbol('emit');

type Stage = Block & { [EMIT]?(result: unknown): void };

const inboxOf = perBlock(
  (stage: Block) => new Ring(recordOf(stage), BLOCK.incoming, BLOCK.incomingRing),
);

export function workFrom<Value>(
  name: string,
  body: Body,
  options: StageOptions<Value> | undefined,
  ...otherKeys: string[]
): Work {
  requireFunction(body, `${name}'s function`);
  filterFrom(options, 'scheduler', ...otherKeys);
  if (options?.scheduler !== undefined)
    requireInstance(options.scheduler, Scheduler, 'The scheduler');
  admit(body, 'body', 'async');
  return { body, scheduler: options?.scheduler };
}

const workOf = (stage: Stage): Work => stage[STATE].copiedFields().work as Work;

/** Spawns a task to drain the ring, and a second that starts only if that fails or is lost. */
function spawnRunner(stage: Stage): void {
  const { body, scheduler } = workOf(stage);
  const id = FIRST_ID + (STAGE.tasks.add(recordOf(stage), 1) & (IDS - 1));
  const work = capture(
    () => [drain, stage, body],
    () => drain(stage, body),
  );
  const recover = capture(
    () => [replaceRunner, stage, id],
    () => replaceRunner(stage, id),
  );
  const options = {
    result: 'eventual',
    observer: 'nobody',
    scheduler: scheduler?.record,
    isDeferred: true,
  } as const;
  const runner = spawn(work, { ...options, isAsync: analysisOf(body)?.looksAsync });
  try {
    const recovery = spawn(recover, options);
    recovery.follow(runner, 'startUnlessValue');
    recovery.release();
    STAGE.runner.store(recordOf(stage), id);
    runner.start();
  } finally {
    runner.release();
  }
}

function activate(stage: Stage): void {
  try {
    spawnRunner(stage);
  } catch (error) {
    locked(stage, () => STAGE.runner.set(recordOf(stage), NONE));
    throw error;
  }
}

/** A task can also fail after it has given the ring up, and then needs no replacement. */
export function replaceRunner(stage: Stage, failedId: number): void {
  if (STAGE.runner.load(recordOf(stage)) === failedId) activate(stage);
}

function nextMessage(stage: Stage): Envelope | undefined {
  const inbox = inboxOf(stage);
  return locked(stage, () => {
    if (inbox.size > 0) return inbox.shift();
    STAGE.runner.set(recordOf(stage), NONE);
    return undefined;
  });
}

async function finishThenDrain(
  stage: Stage,
  body: Body,
  pending: PromiseLike<unknown>,
): Promise<void> {
  for (
    let next: PromiseLike<unknown> | undefined = pending;
    next;
    next = drainUntilPending(stage, body)
  ) {
    try {
      const result = await next;
      stage[EMIT]?.(result);
    } catch (thrown) {
      reportUnobserved(thrown);
    }
  }
}

/** Returns the promise that a message gave, or undefined once this task has no more to do. */
function drainUntilPending(stage: Stage, body: Body): PromiseLike<unknown> | undefined {
  const deadline = runtime.clock() + SLICE_MS;
  for (let done = 1, message; (message = nextMessage(stage)); done++) {
    try {
      const result = body(message.open() as never);
      if (result instanceof Promise) return result;
      stage[EMIT]?.(result);
    } catch (thrown) {
      reportUnobserved(thrown);
    }
    if (done % MESSAGES_PER_CLOCK_READ === 0 && runtime.clock() > deadline)
      return void activate(stage);
  }
  return undefined;
}

export function drain(stage: Stage, body: Body): Promise<void> | undefined {
  const pending = drainUntilPending(stage, body);
  return pending && finishThenDrain(stage, body, pending);
}

export function enqueue<Value>(
  stage: Target<Value>,
  message: Message<Value>,
  source: MessageSource<Value>,
): MessageStatus {
  // A function that cannot travel must be refused before the message is taken.
  workOf(stage);
  if (!source.accept(message.id, stage)) return 'missed';
  const inbox = inboxOf(stage);
  const wasActive = locked(stage, () => {
    inbox.insert(inbox.size, 0, message as Envelope);
    return STAGE.runner.compareExchange(recordOf(stage), NONE, STARTING) !== NONE;
  });
  if (!wasActive) activate(stage);
  return 'accepted';
}
