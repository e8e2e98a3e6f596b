/**
 * A loop over data that is not in shared memory, so that only its owner can hand any of it out.
 *
 * The owner works from the front, and cuts slices off the back, each as a task that carries its
 * own data. Slices start small and grow, so little is wasted on finding out that copying an item
 * costs more than working on it; they shrink towards the end, so that the threads end together.
 */
import type { Work } from '../base/arguments';
import { concurrency } from '../context/attachment';
import { isChecking } from '../context/settings';
import { traceWork } from '../context/work-spans';
import { abandonAbove, enter, leave } from '../execution/frames';
import { joinChecked } from '../execution/in-place';
import { join } from '../execution/join';
import { currentScope } from '../forks/fork';
import { decode } from '../marshal/decoder';
import { words } from '../memory/arena';
import { now } from '../platform/host';
import { hasStack } from '../platform/stack';
import { room, type Offer } from '../pool/deque';
import { JOB, JobKind } from '../pool/job-record';
import { driverOfCopy, type LoopBody } from '../ranges/driver';
import { PrivateRanges } from '../ranges/ranges';
import { LoopRunner, MEASURABLE_MS } from '../ranges/runner';
import { discountSharing, workClock } from '../sharing/clock';
import { dropJob, makeJob, offer, withdraw } from '../sharing/offers';
import { WorkSource } from '../sharing/private-deque';
import type { Reply } from '../sharing/replies';
import { siteOf, type Site } from '../sharing/site';
import { isLongEnough, spanStart } from '../tracing/events';
import { Originals } from '../writes/originals';
import { applyPatch, type Patch } from '../writes/patch';

const FIRST_SLICE_ITEMS = 64;
const SLICE_GROWTH = 8;
/** A slice holds at most this many times the work that repays it. Larger ones only take memory. */
const MAX_SLICE_WORTH = 8;
/** For each other thread, enough to see it through a pause of the owner's for garbage collection. */
const SLICES_AHEAD = 4;

/** The work of a sliced loop. Positions count its iterations from 0. */
export interface Slicing {
  readonly count: number;
  /** How many items one iteration stands for. The site's times are for an item, as this varies. */
  readonly weight: number;
  /** What `body` gets for iteration 0. */
  readonly firstIndex: number;
  /** Runs an iteration on the owner's own data. Made by `wrap`, and never copied. */
  readonly body: LoopBody;
  /** A task that does these iterations on any thread, and carries only their data. */
  taskFor(from: number, to: number): Work;
  /** Takes in what such a task returned. */
  absorb(from: number, result: unknown): void;
}

interface Slice {
  readonly from: number;
  readonly to: number;
  readonly made: Offer;
  readonly originals: Originals;
}

class SlicedLoop extends WorkSource {
  readonly site: Site;
  private readonly unshared: PrivateRanges;
  private readonly runner: LoopRunner;
  private readonly offered: Slice[] = [];
  private readonly stolen: Slice[] = [];
  /** Kept until the end, so that every slice is copied from the same state of the originals. */
  private readonly patches: [Patch, Originals][] = [];
  private lastSize = 0;
  private wasStolenFrom = false;

  constructor(
    private readonly work: Slicing,
    private readonly isCopy: boolean,
  ) {
    super(currentScope());
    this.site = siteOf(work.body);
    this.unshared = new PrivateRanges(work.count);
    this.runner = new LoopRunner(this, this.unshared, work.firstIndex, 1);
  }

  get backlog(): number {
    return Math.min(this.unshared.remaining, SLICES_AHEAD);
  }

  override get writesBack(): boolean {
    return true;
  }

  private get fairSize(): number {
    return Math.ceil(this.unshared.remaining / (2 * concurrency()));
  }

  looksSmall(clock: number): boolean {
    const { runner, site } = this;
    const { count, weight } = this.work;
    if (runner.isOnTrial(site)) return true;
    if (runner.elapsed < site.cost && site.isCheap(count * weight)) {
      return clock - runner.grainStarted < site.worth;
    }
    const unitTime = runner.elapsed < MEASURABLE_MS ? site.unitTime * weight : runner.unitTime;
    const copyingTime = site.copyingTime * weight;
    // With one iteration for each thread, waiting to see how light they are would be too late.
    const isTooLight = count > concurrency() && copyingTime * 2 > unitTime;
    if (runner.elapsed < MEASURABLE_MS) return isTooLight;
    if (clock - runner.grainStarted >= site.worth + copyingTime * this.fairSize) return false;
    return isTooLight || this.unshared.remaining * unitTime < 2 * site.worth;
  }

  override get isWorthProbing(): boolean {
    return this.work.count * this.work.weight <= 2 * concurrency() && !this.site.isStraight;
  }

  /** A slice is short, and whoever cut it is cutting more. */
  override get mayOfferAhead(): boolean {
    return !this.isCopy;
  }

  offerNext(): void {
    const { site, work } = this;
    const isFirst = this.lastSize === 0;
    const limit = isFirst
      ? Math.ceil(FIRST_SLICE_ITEMS / work.weight)
      : this.lastSize * SLICE_GROWTH;
    const ample = isFirst
      ? limit
      : Math.ceil((MAX_SLICE_WORTH * site.worth) / this.runner.unitTime);
    const size = (this.lastSize = Math.min(this.fairSize, limit, Math.max(ample, this.lastSize)));
    this.offerLast(size);
  }

  private offerLast(size: number): void {
    const { site, unshared, work } = this;
    const isFirst = this.offersMade <= 1;
    const [from, to, originals] = [unshared.end - size, unshared.end, new Originals()];
    const [fixedCost, started] = [site.cost, now()];
    const job = makeJob(this, JobKind.taskWithResult, work.taskFor(from, to), site, originals);
    const duration = now() - started;
    if (size * work.weight > FIRST_SLICE_ITEMS) {
      site.account.cost = fixedCost;
      // The first slice also pays for parsing, and so says nothing about its items.
      if (!isFirst) site.noteCopying(Math.max(0, duration - fixedCost) / (size * work.weight));
    }
    try {
      this.offered.push({ from, to, originals, made: offer(job, this.scheduler) });
    } catch (error) {
      dropJob(job);
      throw error;
    }
    unshared.end = from;
    this.collectEarly();
  }

  /** Takes in the results that are ready, while the other threads still have work. */
  private collectEarly(): void {
    const started = now();
    while (
      this.offered.length > 0 &&
      Atomics.load(words, this.offered[0].made.job + JOB.result) !== 0
    ) {
      this.wasStolenFrom = true;
      this.collect(this.offered.shift()!);
    }
    discountSharing(now() - started);
  }

  private runRange(from: number, to: number): void {
    const { runner, unshared, work } = this;
    [unshared.next, unshared.end] = [from, to];
    runner.run(driverOfCopy(work.body), workClock());
  }

  /** Three slices, the first of one iteration, so that writes which could collide do so. */
  private runChecked(): void {
    this.unlist();
    const half = this.work.count >> 1;
    for (const size of [half, this.work.count - half - 1, 1]) if (size > 0) this.offerLast(size);
    joinChecked(this.record);
  }

  private runOwnPart(): void {
    if (isChecking() && !this.isCopy && room() > 2 && hasStack()) return this.runChecked();
    this.runRange(0, this.work.count);
    for (let slice = this.offered.pop(); slice; slice = this.offered.pop()) {
      if (withdraw(slice.made)) {
        dropJob(slice.made.job);
        this.runRange(slice.from, slice.to);
      } else {
        this.wasStolenFrom = true;
        this.stolen.push(slice);
      }
    }
  }

  private collect({ from, made, originals }: Slice): void {
    const blob = words[made.job + JOB.result];
    this.attempt(() => {
      const [result, patch] = blob === 0 ? [] : (decode(blob, [originals]) as Reply);
      if (patch?.length) this.patches.push([patch, originals]);
      if (result !== undefined && !this.shouldSkip()) this.work.absorb(from, result);
    });
    dropJob(made.job);
  }

  run(): void {
    const { runner, site } = this;
    const depth = enter(this);
    try {
      this.list();
      const start = spanStart();
      try {
        this.runOwnPart();
      } catch (error) {
        abandonAbove(depth);
        this.fail(error);
      }
      if (isLongEnough(start)) traceWork(this.work.body, 'loop', start);
      this.unlist();
      for (const slice of this.offered) withdraw(slice.made);
      join(this.record);
      for (const slice of [...this.stolen, ...this.offered]) this.collect(slice);
      this.attempt(() => this.patches.forEach((each) => applyPatch(...each)));
    } finally {
      leave(depth);
    }
    const itemsRun = runner.iterationsRun * this.work.weight;
    if (itemsRun > 0) site.noteInPlace(runner.elapsed, itemsRun);
    if (this.wasStolenFrom) site.noteStolen();
    this.close();
  }
}

/**
 * Blocks until every iteration has ended, and then throws the first failure, if any.
 * @param isCopy the data has already come through the codec
 */
export function runSlicedLoop(work: Slicing, isCopy: boolean): void {
  if (work.count > 0) new SlicedLoop(work, isCopy).run();
}
