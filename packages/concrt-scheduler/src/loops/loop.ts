/** A parallel loop, as the thread that called it sees it. */
import { isListed } from '../closure/reader';
import { concurrency } from '../context/attachment';
import { isChecking } from '../context/settings';
import { traceWork } from '../context/work-spans';
import { abandonAbove, enter, leave } from '../execution/frames';
import { joinChecked } from '../execution/in-place';
import { join } from '../execution/join';
import { currentScope } from '../forks/fork';
import { withCopy } from '../marshal/copy';
import { words } from '../memory/arena';
import { JOB, JobKind } from '../pool/job-record';
import { SCOPE } from '../pool/scope-record';
import { driverOfCopy, driverOfOriginal, twinOverVariables, type LoopBody } from '../ranges/driver';
import { PrivateRanges, SharedRanges } from '../ranges/ranges';
import { LoopRunner, MEASURABLE_MS } from '../ranges/runner';
import { workClock } from '../sharing/clock';
import { dropJob, makeJob } from '../sharing/offers';
import { WorkSource, tryOffer } from '../sharing/private-deque';
import { applyLoopPatches, patching } from '../sharing/replies';
import { admitForNow, type Site } from '../sharing/site';
import { isLongEnough, spanStart } from '../tracing/events';
import { Originals } from '../writes/originals';

/** Iteration numbers must fit in 32 bits, so a longer loop runs as several, one after another. */
const MAX_ROUND = 2 ** 30;
/** What a shared loop loses besides its offer: a helper starts late, and the owner waits for it. */
const MEETING_MS = 0.1;
/** Roughly what it takes to call a body, to read its variables, and to read them from a list. */
const [CALL_MS, READ_MS, LISTED_READ_MS] = [4e-6, 0.3, 0.02];

class Loop extends WorkSource {
  private readonly unshared: PrivateRanges;
  private readonly runner: LoopRunner;
  private originals: Originals | undefined = undefined;

  constructor(
    private body: LoopBody,
    readonly site: Site,
    private readonly first: number,
    private readonly step: number,
    count: number,
  ) {
    super(currentScope());
    this.unshared = new PrivateRanges(count);
    this.runner = new LoopRunner(this, this.unshared, first, step);
  }

  get backlog(): number {
    return Math.min(this.unshared.remaining, 1);
  }

  override get writesBack(): boolean {
    return true;
  }

  looksSmall(clock: number): boolean {
    const { runner, site, unshared } = this;
    if (runner.isOnTrial(site)) return true;
    if (clock - runner.grainStarted >= site.worth) return false;
    // First iterations are slow on cold caches, so the site is believed until that gets costly.
    if (runner.elapsed < site.cost && site.isCheap(unshared.end)) return true;
    if (runner.elapsed < MEASURABLE_MS) return false;
    return unshared.remaining * runner.unitTime < site.worth + MEETING_MS;
  }

  /** A loop of many iterations is timed as it goes, so a probe can only show that offers have got cheaper. */
  override get isWorthProbing(): boolean {
    const { runner, site, unshared } = this;
    if (runner.isOnTrial(site)) return false;
    if (unshared.end <= 2 * concurrency()) return !site.isStraight;
    const gain = unshared.end * site.unitTime - MEETING_MS;
    return runner.iterationsRun === 0 && gain > 0 && site.account.mayProveWorth(gain);
  }

  offerNext(): void {
    const { runner, unshared } = this;
    this.unlist();
    runner.job = makeJob(
      this,
      JobKind.loop,
      this.body,
      this.site,
      (this.originals = new Originals()),
    );
    const ranges = SharedRanges.from(unshared, this.first, this.step);
    words[runner.job + JOB.ranges] = ranges.record;
    runner.ranges = ranges;
    runner.invite();
  }

  /** An inlining driver saves a call for each iteration, which must repay reading or decoding the body. */
  private wouldGainFromInlining(): boolean {
    const { body, runner, site } = this;
    const saving = runner.ranges.remaining * CALL_MS;
    if (site.mayHaveTwin)
      return saving > (isListed(body) ? LISTED_READ_MS : READ_MS) && !runner.isOnTrial(site);
    return runner.job !== 0 && runner.unitTime < 4 * CALL_MS && saving > READ_MS;
  }

  private runInlined(): void {
    const { body, runner, site } = this;
    const twin = site.mayHaveTwin ? twinOverVariables(body, site.analysis!) : undefined;
    site.mayHaveTwin = twin !== undefined;
    // Sharing the twin spares a second reading.
    if (twin) return void runner.run(driverOfCopy((this.body = twin)), workClock());
    if (runner.job === 0) return void runner.run(driverOfOriginal(body, site.text), workClock());
    withCopy(words[runner.job + JOB.payload], 'body', (fn: LoopBody, copy) =>
      patching(runner.job, copy, () => void runner.run(driverOfCopy(fn), workClock())),
    );
  }

  private runOwnPart(clock: number): void {
    const { body, runner, site } = this;
    if (isChecking() && tryOffer(this)) return joinChecked(this.record);
    if (this.failure) return;
    const wouldGain = () => this.wouldGainFromInlining();
    if (wouldGain() || !runner.run(driverOfOriginal(body, site.text), clock, wouldGain))
      this.runInlined();
  }

  run(clock: number): void {
    const { runner, site } = this;
    const depth = enter(this);
    try {
      this.list();
      const start = spanStart();
      try {
        this.runOwnPart(clock);
      } catch (error) {
        abandonAbove(depth);
        this.fail(error);
      }
      if (isLongEnough(start)) traceWork(this.body, 'loop', start);
      this.unlist();
      runner.withdrawInvitations();
      join(this.record);
    } finally {
      leave(depth);
    }
    if (runner.job !== 0) this.attempt(() => applyLoopPatches(runner.job, this.originals!));
    if (runner.job !== 0) dropJob(runner.job);
    if (this.record !== 0 && words[this.record + SCOPE.stolen] > 0) {
      site.noteStolen((runner.elapsed * this.unshared.end) / runner.iterationsRun >= site.worth);
    } else if (runner.iterationsRun === this.unshared.end) {
      site.noteInPlace(runner.elapsed, runner.iterationsRun);
    }
    this.close();
  }
}

/**
 * Calls `body` for `first`, `first + step` and so on, below `last`. All three are safe integers,
 * and `step` is positive. Blocks until every call has ended, and then throws the first failure.
 */
export function runLoop(first: number, last: number, step: number, body: LoopBody): void {
  const site = admitForNow(body, 'body', 'loop');
  for (let start = first; start < last;) {
    const span = Math.min(last - start, Number.MAX_SAFE_INTEGER);
    const count = Math.min(Math.floor((span - 1) / step) + 1, MAX_ROUND);
    new Loop(body, site, start, step, count).run(workClock());
    start = start + (count - 1) * step + step;
  }
}
