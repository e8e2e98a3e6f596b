/**
 * A helper's stay in a sliced loop: one copy of the body and its captures, for all the slices that
 * it takes. It waits for the next slice for as long as coming back would take.
 *
 * Comparing the captures may take far longer than a slice, so it gets a fixed share of the time.
 * Until they are seen to be unchanged, they may refer to an item or a result, and so the slices are
 * held. Those that are held together are answered together, in one reply.
 */
import { Copy } from '../copies/copy';
import { words } from '../memory/arena';
import { now } from '../platform/host';
import { JOB } from '../pool/job-record';
import { attachedScheduler } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import type { List } from '../values/format';
import type { Patch } from '../writes/patch';
import { SLICE, Slices } from './slices';
import { TURN_MS, hasQueuedTasks } from './turns';

const WORK_PER_COMPARISON = 16;

/**
 * Does some iterations on any thread, and returns their results, if there are any.
 * @param joining the milliseconds that it took this thread to copy the task
 */
export type SliceTask = (from: number, to: number, lists: List[], joining: number) => List;

/** A slice has a task of its own if it cannot use the job's. */
export type SliceData = [own: SliceTask | undefined, ...lists: List[]];

/** A patch, the records of some slices, and the results of each. */
export type SliceReply = [patch: Patch, slices: number[], ...results: List[]];

export class Stay {
  private readonly slices: Slices;
  private held: number[] = [];
  private parts: Copy[] = [];
  private results: List[] = [];
  private comparesAt: number;

  constructor(
    job: number,
    private readonly copy: Copy,
    private readonly task: SliceTask,
  ) {
    this.slices = new Slices(words[job + JOB.result]);
    this.comparesAt = now() + copy.decodingTime;
    copy.defer();
  }

  /** For each ticket that this thread claims. */
  runNext(): void {
    const { copy } = this;
    const slice = this.slices.take();
    const part = new Copy(words[slice + SLICE.blob], '', copy);
    const [own, ...lists] = part.value as SliceData;
    const [task, joining] = own ? [own, part.decodingTime] : [this.task, copy.decodingTime];
    part.defer();
    this.held.push(slice);
    const at = this.parts.push(part) - 1;
    this.results[at] = part.run(() =>
      task(words[slice + SLICE.from], words[slice + SLICE.to], lists, joining),
    );
    if (now() >= this.comparesAt) this.answerIfIntact();
    this.awaitNext();
  }

  private answerIfIntact(): void {
    const started = now();
    const isIntact = this.copy.takePatch().length === 0;
    const ended = now();
    this.comparesAt = isIntact ? ended + WORK_PER_COMPARISON * (ended - started) : Infinity;
    if (isIntact) this.answer([]);
  }

  private awaitNext(): void {
    const scheduler = attachedScheduler();
    const deadline = now() + this.copy.decodingTime;
    for (let left; (left = deadline - now()) > 0;) {
      const isWanted = hasQueuedTasks(scheduler) || words[scheduler + SCHEDULER.ready] > 0;
      if (isWanted || !this.slices.awaitNext(Math.min(left, TURN_MS))) return;
    }
  }

  private answer(patch: Patch): void {
    const { held, parts, results } = this;
    [this.held, this.parts, this.results] = [[], [], []];
    for (const part of parts) part.takePatch(patch);
    const reply: SliceReply = [patch, held, ...results];
    this.slices.reply(() => this.copy.replyWithLists(reply, parts));
  }

  /** Answers whatever is held. */
  leave(): void {
    if (this.held.length > 0) this.answer(this.copy.takePatch());
  }
}
