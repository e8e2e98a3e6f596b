/**
 * One thread's part in a loop: it claims grains, sized by the clock, until none is left.
 *
 * Between grains it looks around, for idle threads and for others' turns. A paced loop, whose site
 * has been timed, starts at full grains and looks seldom. If it then proves heavier, a thread that
 * has run out of work cuts the grain short: once as it starts to search, and again as it gives up.
 */
import { currentScheduler } from '../context/attachment';
import type { Scope } from '../context/scope';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { isOpen, room, type Offer } from '../pool/deque';
import { JOB } from '../pool/job-record';
import { idleProcessors } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { workClock } from '../sharing/clock';
import { offer, withdraw } from '../sharing/offers';
import { GRAIN_MS, shareIfWorthwhile, shareNowAndThen } from '../sharing/policy';
import type { Site } from '../sharing/site';
import { giveWay, hasQueuedTasks } from '../sharing/turns';
import { Cursor, asSmall, driverOfCopy, type Driver, type LoopBody } from './driver';
import { SharedRanges, type Ranges } from './ranges';

const MAX_GRAIN_GROWTH = 16;
const MAX_GRAIN = 2 ** 29;
/**
 * Grains lengthen with the loop. At their shortest, V8 would soon spend a tenth of a second on each
 * thread to optimise the code between them. A thread that runs out of work cuts them short anyway.
 */
const [GRAINS_PER_AGE, LONGEST_GRAIN_MS] = [4, 1];
/** While every thread is busy, the end of a range is not cut finer than this. */
const LAST_GRAIN_MS = GRAIN_MS / 4;
/** Below this, a timing says more about the clock and the caches than about the body. */
export const MEASURABLE_MS = 0.01;
/** Under a search's spin, so that a look is due by the time a searcher gives up. */
const PACED_LOOK_MS = 0.2;
/** What it costs a thread to decode a body and join in. */
const JOINING_MS = 0.03;

/** The runners whose bodies are on this thread's stack. */
const inGrains: LoopRunner[] = [];

export function exposeLoops(): void {
  for (const runner of inGrains) runner.expose();
}

export class LoopRunner {
  /** The loop's job, or 0 while it is private. */
  job = 0;
  iterationsRun = 0;
  elapsed = 0;
  /** Milliseconds for one iteration of the latest grain. */
  unitTime = Infinity;
  grainStarted = 0;
  private readonly cursor = new Cursor();
  private grainIndex = 0;
  /** How many of the grain are still this thread's. */
  private claimedCount = 0;
  /** It stops once it has run this many. */
  limit = Infinity;
  /** A helper's time in the loop that repays its coming back. */
  leavesAfter = Infinity;
  /** Counts towards the loop's age: this thread's time on earlier slices, or a paced loop's to come. */
  headStart = 0;
  /** The `elapsed` at which it next looks around. */
  looksAt = 0;
  isPaced = false;
  private offers: Offer[] = [];
  private readonly scheduler = currentScheduler();
  private readonly processors = words[this.scheduler + SCHEDULER.processors];

  constructor(
    private readonly scope: Scope,
    public ranges: Ranges,
    private readonly first: number,
    private readonly step: number,
  ) {}

  /**
   * Invites at least one thread to join in. Each that joins does the same, so two invitations fill
   * the pool in logarithmic time. But threads that have yet to start had better all start at once.
   */
  invite(): void {
    const { scheduler } = this;
    const unstarted = this.processors - 1 - words[scheduler + SCHEDULER.workers];
    const wanted = Math.min(
      idleProcessors(scheduler),
      Math.max(2, unstarted),
      this.ranges.remaining,
    );
    for (let left = Math.min(Math.max(1, wanted), room()); left > 0; left--) {
      this.offers.push(offer(this.job, this.scheduler));
    }
  }

  private keepInviting(): void {
    if (this.offers.some(isOpen)) return;
    this.offers = [];
    const isWanted =
      this.iterationsRun === 0
        ? (this.ranges as SharedRanges).hasWork()
        : idleProcessors(this.scheduler) > 0 &&
          this.ranges.remaining * this.unitTime > 2 * JOINING_MS;
    if (isWanted) this.invite();
  }

  isOnTrial(site: Site): boolean {
    const unitTime = this.iterationsRun > 0 ? this.unitTime : site.unitTime;
    return site.isOnTrial(this.elapsed, this.ranges.remaining * unitTime);
  }

  /** Expects so many iterations on all threads together, each of so many milliseconds. */
  keepPace(unitTime: number, count: number): void {
    this.isPaced = true;
    this.unitTime = unitTime;
    // The first grain is then half of a fair share.
    this.headStart = (GRAINS_PER_AGE * unitTime * count) / (2 * this.processors);
  }

  /** Never so much of the rest that a costly stretch at the end would fall to one thread. */
  private claimGrain(limit: number, isAnyIdle: boolean): number {
    const { elapsed, unitTime } = this;
    const age = this.headStart + elapsed;
    const duration = Math.max(GRAIN_MS, Math.min(age / GRAINS_PER_AGE, LONGEST_GRAIN_MS));
    const most = Math.min(duration / unitTime, limit) | 0 || 1;
    const least = isAnyIdle ? 1 : Math.min(LAST_GRAIN_MS / unitTime, most) | 0 || 1;
    const isDivided = this.job !== 0 || (isAnyIdle && elapsed >= MEASURABLE_MS);
    return this.ranges.claim(most, least, isDivided ? this.processors : 1);
  }

  private lookAround(isAnyIdle: boolean): void {
    if (this.job !== 0) this.keepInviting();
    if (this.iterationsRun === 0) shareIfWorthwhile(this.grainStarted);
    else if (this.elapsed >= MEASURABLE_MS) shareNowAndThen(this.grainStarted);
    const isCalm = this.job !== 0 && (!isAnyIdle || this.iterationsRun === 0);
    if (this.isPaced && isCalm) this.looksAt = this.elapsed + PACED_LOOK_MS;
  }

  /**
   * @param shouldStop asked at each look
   * @returns false if it stopped early for that
   */
  run(drive: Driver, startedAt: number, shouldStop?: () => boolean): boolean {
    this.grainStarted = startedAt;
    for (let most = this.isPaced ? MAX_GRAIN : 1; this.iterationsRun < this.limit;) {
      // First, so that a thread which is not seen to be idle below stops the driver.
      const epoch = Atomics.load(words, ARENA.epoch);
      const looks = this.elapsed >= this.looksAt;
      const isAnyIdle = looks && idleProcessors(this.scheduler) > 0;
      const count = this.claimGrain(most, isAnyIdle);
      if (count === 0) return true;
      const index = this.first + this.ranges.claimed * this.step;
      if (looks) this.lookAround(isAnyIdle);
      if (this.scope.shouldSkip()) return true;
      const done = this.runGrain(drive, index, count, epoch);
      this.noteGrain(done);
      most = Math.min(done * MAX_GRAIN_GROWTH, MAX_GRAIN);
      if (this.elapsed < this.looksAt) continue;
      if (this.leavesForQueue()) return true;
      giveWay(this.grainStarted);
      if (shouldStop?.()) return false;
    }
    return true;
  }

  /** A helper can leave at any grain, as long as it leaves an invitation to do the rest. */
  private leavesForQueue(): boolean {
    if (this.elapsed < this.leavesAfter || !hasQueuedTasks(this.scheduler) || room() === 0)
      return false;
    offer(this.job, this.scheduler);
    return true;
  }

  private runGrain(drive: Driver, index: number, count: number, epoch: number): number {
    this.claimedCount = count;
    this.cursor.running = this.grainIndex = asSmall(index);
    const depth = inGrains.push(this) - 1;
    try {
      const done = drive(this.grainIndex, asSmall(this.step), count | 0, epoch, this.cursor);
      if (done < this.claimedCount) this.ranges.giveBack(this.claimedCount - done);
      return done;
    } finally {
      while (inGrains.length > depth) inGrains.pop();
    }
  }

  /** Lets others have every iteration but the running one, which is about to block. */
  expose(): void {
    const unstarted = this.claimedCount - (this.cursor.running - this.grainIndex) / this.step - 1;
    if (unstarted > 0) {
      this.ranges.giveBack(unstarted);
      this.claimedCount -= unstarted;
      // This is what stops the driver after the running iteration.
      Atomics.add(words, ARENA.epoch, 1);
    }
    if (this.job === 0 || this.offers.some(isOpen) || this.scope.isCanceling()) return;
    if ((this.ranges as SharedRanges).hasWork()) this.invite();
  }

  withdrawInvitations(): void {
    while (this.offers.length > 0) withdraw(this.offers.pop()!);
  }

  private noteGrain(count: number): void {
    const clock = workClock();
    const duration = clock - this.grainStarted;
    this.grainStarted = clock;
    this.elapsed += duration;
    this.iterationsRun += count;
    this.unitTime = duration / count;
  }
}

/** A thief's part in a loop. */
export function helpWithLoop(
  job: number,
  scope: Scope,
  body: LoopBody,
  limit: number,
  leavesAfter: number,
): void {
  const ranges = new SharedRanges(words[job + JOB.ranges]);
  const runner = new LoopRunner(scope, ranges, ranges.first, ranges.step);
  runner.job = job;
  runner.limit = limit;
  runner.leavesAfter = leavesAfter;
  const { pace } = ranges;
  if (pace > 0) runner.keepPace(pace, ranges.count);
  // With a third processor, even a busy one, it must invite: that may come free during a long step.
  const scheduler = currentScheduler();
  const isLastToJoin = words[scheduler + SCHEDULER.processors] === 2 && !idleProcessors(scheduler);
  if (pace > 0 && isLastToJoin) runner.looksAt = PACED_LOOK_MS;
  // The owner had its chance to withdraw, so further threads need not wait.
  words[job + JOB.grace] = 0;
  try {
    runner.run(driverOfCopy(body), workClock());
  } finally {
    runner.withdrawInvitations();
  }
}
