/** One thread's part in a loop: it claims grains, sized by the clock, until none is left. */
import { words } from '../memory/arena';
import { EPOCH } from '../memory/layout';
import { workClock } from './clock';
import { isOpen, room, type Offer } from './deque';
import { hungryOthers } from './idle';
import { RANGES, offer, withdraw } from './job';
import { driverOfCopy, type Driver, type LoopBody } from './loop-driver';
import { SharedRanges, type Ranges } from './loop-ranges';
import type { Scope } from './scope';
import { concurrency } from './settings';
import { shareIfWorthwhile } from './sharing';

/** Long enough to hide the cost of a claim, and short enough for the threads to end together. */
const GRAIN_MS = 0.04;
const MAX_GRAIN_GROWTH = 16;
/** Below this, a timing says more about the clock and the caches than about the body. */
export const MEASURABLE_MS = 0.01;
/** What it costs a thread to decode a body and join in. */
const JOINING_MS = 0.03;
const LIGHT_BODY_MS = 10e-6;
const LONG_REMAINDER_MS = 1;

export class LoopRunner {
  /** The loop's job, or 0 while it is private. */
  job = 0;
  iterationsRun = 0;
  elapsed = 0;
  /** Milliseconds for one iteration of the latest grain. */
  unitTime = Infinity;
  grainStarted = 0;
  private offers: Offer[] = [];

  constructor(
    private readonly scope: Scope,
    public ranges: Ranges,
    private readonly first: number,
    private readonly step: number,
  ) {}

  /** Invites up to `count` threads to join in. */
  invite(count: number, graceMs: number): void {
    for (let left = Math.min(count, room()); left > 0; left--) {
      this.offers.push(offer(this.job, graceMs));
    }
  }

  /** One open offer is enough: each thread that joins in makes another. */
  private keepInviting(): void {
    if (this.offers.some(isOpen)) return;
    this.offers = [];
    const isWanted =
      this.iterationsRun === 0
        ? (this.ranges as SharedRanges).hasWork()
        : hungryOthers() > 0 && this.ranges.remaining * this.unitTime > 2 * JOINING_MS;
    if (isWanted) this.invite(1, 0);
  }

  /** Never so much of the rest that a costly stretch at the end would fall to one thread. */
  private nextGrain(count: number): number {
    const timed = Math.min(GRAIN_MS / this.unitTime, count * MAX_GRAIN_GROWTH);
    const isSmall = this.job === 0 && this.elapsed < MEASURABLE_MS;
    const fair = isSmall ? timed : this.ranges.remaining / concurrency();
    return Math.max(1, Math.floor(Math.min(timed, fair))) | 0;
  }

  /** A copy runs a light body about twice as fast, which repays making one if much is left. */
  private wouldGainFromCopy(): boolean {
    const isLight = this.job !== 0 && this.unitTime < LIGHT_BODY_MS;
    return isLight && this.ranges.remaining * this.unitTime > LONG_REMAINDER_MS;
  }

  /** @returns false if it stopped early, as `mayPause` allows, to be called again with a copy */
  run(drive: Driver, startedAt: number, mayPause: boolean): boolean {
    this.grainStarted = startedAt;
    for (let grain = 1; ;) {
      const epoch = Atomics.load(words, EPOCH);
      const count = this.ranges.claim(grain);
      if (count === 0) return true;
      const index = this.first + this.ranges.claimed * this.step;
      if (this.job !== 0) this.keepInviting();
      if (this.iterationsRun === 0 || this.elapsed >= MEASURABLE_MS) {
        shareIfWorthwhile(this.grainStarted);
      }
      if (this.scope.shouldSkip()) return true;
      const done = drive(index, this.step, count, epoch);
      if (done < count) this.ranges.giveBack(count - done);
      this.noteGrain(done);
      if (mayPause && this.wouldGainFromCopy()) return false;
      grain = this.nextGrain(done);
    }
  }

  withdrawInvitations(): void {
    for (const made of this.offers) withdraw(made);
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
export function helpWithLoop(job: number, scope: Scope, body: LoopBody): void {
  const ranges = new SharedRanges(words[job + RANGES]);
  const runner = new LoopRunner(scope, ranges, ranges.first, ranges.step);
  runner.job = job;
  try {
    runner.run(driverOfCopy(body), workClock(), false);
  } finally {
    runner.withdrawInvitations();
  }
}
