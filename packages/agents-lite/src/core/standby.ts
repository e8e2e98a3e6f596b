/**
 * Work that a block owes, but cannot do while the store is full: starting a stage's task, or storing
 * a join's tuple. Nothing signals that there is room again, so a task has to keep trying. It could
 * not be made at such a time, so the block has one standing by. That names the block by a bare
 * number, so as not to keep it alive.
 *
 * `stalls` counts the failures. Whoever raises it from 0 starts the task, which tries again after
 * each rise, and ends by taking the count back to 0.
 */
import {
  SchedulerResourceAllocationError,
  capture,
  waitAsync,
  type Scheduler,
} from '@concrt/scheduler';
import {
  Future,
  release,
  reportUnobserved,
  retain,
  runtime,
  spawn,
} from '@concrt/scheduler/internal';
import { recordOf, type Block } from './block';
import { BLOCK } from './block-record';
import { entityOf } from './entity';
import { RETRY, type Hooks } from './protocol';

/** How long to wait before asking a full store again. */
export const RETRY_MS = 5;
/** How many times a task that has nothing to do tries to leave a successor. It holds the process. */
const MAX_IDLE_TRIES = 100;

/** Whether an allocation failed. */
export const isStoreFull = (thrown: unknown): boolean =>
  thrown instanceof SchedulerResourceAllocationError;

type Owing = Block & Hooks & { readonly work?: { readonly scheduler?: Scheduler } };

/** Blocks that were linked before there was a scheduler, whose policy may be yet to be set. */
const early: WeakRef<Block>[] = [];

/** Gives a block a task on standby, if it has none and there is room. Says whether it has one. */
export function standBy(block: Block): boolean {
  for (const each of early.splice(0).map((weak) => weak.deref())) if (each) standBy(each);
  const record = recordOf(block);
  if (BLOCK.standby.load(record) !== 0) return true;
  const work = capture(
    () => [keepTrying, record],
    () => keepTrying(record),
  );
  const scheduler = (block as Owing).work?.scheduler?.record;
  try {
    const task = spawn(work, {
      result: 'eventual',
      observer: 'nobody',
      scheduler,
      isDeferred: true,
    });
    if (BLOCK.standby.compareExchange(record, 0, task.record) !== 0) task.release();
    return true;
  } catch {
    // The block's own work will meet the same fault, and has someone to tell.
    return false;
  }
}

/** `standBy`, for a block that is only being linked, which must not make the default scheduler. */
export function standBySoon(block: Block): void {
  if (runtime.hasScheduler()) standBy(block);
  else early.push(new WeakRef(block));
}

/** The task on standby. It takes over a reference to the block. */
export async function keepTrying(record: number): Promise<void> {
  const block = entityOf(record) as Owing;
  release(record);
  for (let served = 0, idleTries = 0; ;) {
    await waitAsync(RETRY_MS);
    const stalls = BLOCK.stalls.load(record);
    if (stalls === served) {
      const mayEnd = standBy(block) || ++idleTries > MAX_IDLE_TRIES;
      if (mayEnd && BLOCK.stalls.compareExchange(record, stalls, 0) === stalls) return;
      continue;
    }
    [served, idleTries] = [stalls, 0];
    try {
      await block[RETRY]!();
    } catch (thrown) {
      reportUnobserved(thrown);
    }
  }
}

/** Has a block's `RETRY` called soon. If no thread can do that, reports the failure instead. */
export function stall(block: Block, failure: unknown): void {
  const record = recordOf(block);
  if (BLOCK.stalls.add(record, 1) !== 0) return;
  const task = new Future(BLOCK.standby.exchange(record, 0));
  if (task.record !== 0) {
    retain(record);
    task.start();
    task.release();
  } else if (runtime.contextId === 0) {
    // The root thread is sure to come back to its event loop.
    void keepTrying(retain(record));
  } else {
    BLOCK.stalls.store(record, 0);
    reportUnobserved(failure);
  }
}
