/**
 * What `Call` and `Transformer` have in common: a function that is run on each message in turn.
 *
 * Messages wait in the block's incoming ring. Whoever adds one while `runner` is `NONE` claims it
 * and starts a task, which gives it up on finding the ring empty. Both do so under the block's lock,
 * so exactly one task runs while there are messages. If that task is lost, another takes its place.
 * If a full store has no room for a task, the one on standby does the work.
 */
import { Scheduler, capture } from '@concrt/scheduler';
import {
  admit,
  field,
  requireFunction,
  requireInstance,
  runtime,
  spawn,
  traits,
} from '@concrt/scheduler/internal';
import { locked, perBlock, recordOf, type Block } from '../core/block';
import { BLOCK } from '../core/block-record';
import { STATE } from '../core/entity';
import type { Envelope, Message, MessageStatus } from '../core/message';
import {
  EMIT,
  type FilterOptions,
  type MessageSource,
  type Target,
  type Hooks,
} from '../core/protocol';
import { Ring } from '../core/ring';
import { SourceBlock, outboxOf, resumeSourcesOf } from '../core/source-block';
import { isStoreFull, stall, standBy, standBySoon } from '../core/standby';
import { filterFrom } from '../core/targets';
import { StageRun, type Body } from './stage-run';

const STAGE = BLOCK.variant({
  /** `NONE`, `STARTING`, or the id of the task that has the ring. */
  runner: field.word("under the block's lock, or whoever has the ring"),
  /** Counts the tasks, to give each an id. */
  tasks: field.word('whoever has the ring'),
});
const [NONE, STARTING, FIRST_ID] = [0, 1, 2];
const IDS = 2 ** 30;

/** The options of a block that runs a function. */
export interface StageOptions<Value> extends FilterOptions<Value> {
  /** Where the function runs. The default is the current scheduler of whoever sends. */
  readonly scheduler?: Scheduler;
}

export interface Work {
  readonly body: Body;
  readonly scheduler: Scheduler | undefined;
}

export const inboxOf = perBlock(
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

const workOf = (stage: Block): Work => stage[STATE].copiedFields().work as Work;

/** Spawns a task to drain the ring, and a second that starts only if that fails or is lost. */
function spawnRunner(stage: Block): void {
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
  const runner = spawn(work, { ...options, isAsync: traits.looksAsync(body) });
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

function giveUp(stage: Block): void {
  locked(stage, () => STAGE.runner.set(recordOf(stage), NONE));
}

/** The caller has the ring. */
function activate(stage: Block): void {
  standBy(stage);
  try {
    spawnRunner(stage);
  } catch (error) {
    giveUp(stage);
    if (!isStoreFull(error)) throw error;
    stall(stage, error);
  }
}

/** The caller has the ring, and still has it if this says no. */
function handOver(stage: Block): boolean {
  try {
    spawnRunner(stage);
    return true;
  } catch (error) {
    if (isStoreFull(error)) return false;
    giveUp(stage);
    throw error;
  }
}

/** For the hook `RETRY`. Running the messages may be the only thing that could make room. */
export function restart(stage: Block): unknown {
  const hasRing = locked(stage, () => inboxOf(stage).size > 0 && claim(stage));
  if (!hasRing) return undefined;
  // The function must not run on the root thread.
  if (runtime.contextId === 0) return activate(stage);
  return handOver(stage) || drain(stage, workOf(stage).body);
}

/** For the hook `PREPARE`. */
export function prepare(stage: Block): void {
  locked(stage, () => inboxOf(stage).size > 0 || inboxOf(stage).makeRoom());
  standBySoon(stage);
}

/** A task can also fail after it has given the ring up, and then needs no replacement. */
export function replaceRunner(stage: Block, failedId: number): void {
  if (STAGE.runner.load(recordOf(stage)) === failedId) activate(stage);
}

/** Takes the ring, if no task has it. Needs the lock. */
function claim(stage: Block): boolean {
  return STAGE.runner.compareExchange(recordOf(stage), NONE, STARTING) === NONE;
}

export function drain(stage: Block, body: Body): Promise<void> | undefined {
  const inbox = inboxOf(stage);
  const take = (mayQuit: boolean): Envelope | undefined => {
    const message = locked(stage, () => {
      if (inbox.size > 0) return inbox.shift();
      if (mayQuit) STAGE.runner.set(recordOf(stage), NONE);
      return undefined;
    });
    if (inbox.hasRecovered()) resumeSourcesOf(stage);
    return message;
  };
  const outbox = stage instanceof SourceBlock ? outboxOf(stage) : undefined;
  const put = (result: unknown) => (stage as Hooks)[EMIT]?.(result as never);
  return new StageRun({ outbox, put, take, handOver: () => handOver(stage) }, body).run();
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
  const hasRing = locked(stage, () => {
    inbox.insert(inbox.size, 0, message as Envelope);
    return claim(stage);
  });
  if (hasRing) activate(stage);
  return 'accepted';
}
