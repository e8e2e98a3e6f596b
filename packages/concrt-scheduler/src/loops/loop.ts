/** A parallel loop, as the thread that called it sees it. */
import { isListed } from '../closure/reader';
import { concurrency } from '../context/attachment';
import { isChecking } from '../context/settings';
import { traceWork } from '../context/work-spans';
import { abandonAbove, enter, leave } from '../execution/frames';
import { joinChecked } from '../execution/in-place';
import { SEARCH_SPIN_MS, join } from '../execution/join';
import { currentScope } from '../forks/fork';
import { withCopy } from '../copies/copy';
import { words } from '../memory/arena';
import { retain } from '../memory/records';
import { reachesZeroSoon } from '../pool/watching';
import { uptimeMs } from '../platform/host';
import { JOB, JobKind } from '../pool/job-record';
import { canSpin, idleProcessors } from '../pool/parking';
import { SCOPE } from '../pool/scope-record';
import { driverOfCopy, driverOfOriginal, twinOverVariables, type LoopBody } from '../ranges/driver';
import { PrivateRanges, SharedRanges } from '../ranges/ranges';
import { LoopRunner, MEASURABLE_MS } from '../ranges/runner';
import { workClock } from '../sharing/clock';
import { dropJob, makeJob } from '../sharing/offers';
import { WorkSource, tryOffer } from '../sharing/private-deque';
import { applyLoopPatches, patching } from '../sharing/replies';
import { siteOf, type Site } from '../sharing/site';
import { isLongEnough, spanStart } from '../tracing/events';
import { Originals } from '../writes/originals';
import { prepareRounds, runRound, suitsRound, teamFor, type Rests } from './rounds';

/** Iteration numbers must fit in 32 bits, so a longer loop runs as several, one after another. */
const MAX_PASS = 2 ** 30;
/**
 * What a shared loop loses besides its offer: a helper starts late, and the owner waits for it. That
 * is less in a series of loops, between which helpers stay awake.
 */
const [MEETING_MS, MEETING_AWAKE_MS] = [0.1, 0.03];
/** Roughly what it takes to call a body, to read its variables, and to read them from a list. */
const [CALL_MS, READ_MS, LISTED_READ_MS] = [4e-6, 0.3, 0.02];

let lastEnded = -Infinity;

/** The least work that gains from being shared. Two threads save less than half of it. */
const worthOf = (cost: number, meeting: number): number => 3 * cost + meeting;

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
    private readonly meeting: number,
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
    if (runner.isPaced && runner.iterationsRun === 0) return false;
    if (runner.isOnTrial(site)) return true;
    if (clock - runner.grainStarted >= site.worth) return false;
    // First iterations are slow on cold caches, so the site is believed until that gets costly.
    if (runner.elapsed < site.cost && site.isCheap(unshared.end)) return true;
    if (runner.elapsed < MEASURABLE_MS) return false;
    return unshared.remaining * runner.unitTime < site.worth + this.meeting;
  }

  /** A loop of many iterations is timed as it goes, so a probe can only show that offers have got cheaper. */
  override get isWorthProbing(): boolean {
    const { runner, site, unshared } = this;
    if (runner.isOnTrial(site)) return false;
    if (unshared.end <= 2 * concurrency()) return !site.isStraight;
    const gain = unshared.end * site.unitTime - this.meeting;
    return runner.iterationsRun === 0 && gain > 0 && site.account.mayProveWorth(gain);
  }

  offerNext(): void {
    const { runner, site, unshared } = this;
    this.unlist();
    runner.job = makeJob(this, JobKind.loop, this.body, site, (this.originals = new Originals()));
    const pace = runner.isPaced ? runner.unitTime : 0;
    const ranges = SharedRanges.from(unshared, this.first, this.step, pace);
    words[runner.job + JOB.ranges] = ranges.record;
    if (pace > 0) words[runner.job + JOB.grace] = 0;
    site.isSealed = suitsRound(unshared.end * site.pace) && prepareRounds(site, this.body);
    if (site.isSealed) words[runner.job + JOB.team] = retain(teamFor(this.scheduler));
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

  /** Sharing the twin spares a second reading. */
  private adoptTwin(): boolean {
    const { body, site } = this;
    const twin = site.mayHaveTwin ? twinOverVariables(body, site.analysis!) : undefined;
    this.body = twin ?? body;
    return (site.mayHaveTwin = twin !== undefined);
  }

  private runInlined(hasTwin: boolean): void {
    const { body, runner, site } = this;
    if (hasTwin) return void runner.run(driverOfCopy(body), workClock());
    if (runner.job === 0) return void runner.run(driverOfOriginal(body, site.text), workClock());
    withCopy(words[runner.job + JOB.payload], 'body', (fn: LoopBody, copy) =>
      patching(runner.job, copy, () => void runner.run(driverOfCopy(fn), workClock())),
    );
  }

  /** Work that the site's latest loops show to be worth sharing needs no timing first. */
  private paceIfWorthwhile(): void {
    const { runner, site, unshared } = this;
    const expected = unshared.end * site.pace;
    const cost = site.isSealed ? site.roundCost : site.cost;
    if (expected < worthOf(cost, this.meeting) || site.isOnTrial(0, expected)) return;
    // Older work would be offered first.
    if (this.older === undefined && idleProcessors(this.scheduler) > 0 && canSpin())
      runner.keepPace(site.pace, unshared.end);
  }

  private runOwnPart(): void {
    const { runner, site } = this;
    if (isChecking() && tryOffer(this)) return joinChecked(this.record);
    if (this.failure) return;
    const hasTwin = this.wouldGainFromInlining() && this.adoptTwin();
    this.paceIfWorthwhile();
    const wouldGain = () => this.wouldGainFromInlining();
    if (
      hasTwin ||
      wouldGain() ||
      !runner.run(driverOfOriginal(this.body, site.text), workClock(), wouldGain)
    )
      this.runInlined(hasTwin || this.adoptTwin());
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
      if (isLongEnough(start)) traceWork(this.body, 'loop', start);
      this.unlist();
      runner.withdrawInvitations();
      // A search for more work would only interrupt the helpers' last grains.
      if (runner.isPaced && runner.job !== 0) reachesZeroSoon(this.record + SCOPE.pending);
      join(this.record);
    } finally {
      leave(depth);
    }
    if (runner.job !== 0) this.attempt(() => applyLoopPatches(runner.job, this.originals!));
    if (runner.job !== 0) dropJob(runner.job);
    if (this.record !== 0 && words[this.record + SCOPE.stolen] > 0) {
      site.noteStolen(
        (runner.elapsed * this.unshared.end) / runner.iterationsRun >=
          worthOf(site.cost, this.meeting),
      );
    } else if (runner.iterationsRun === this.unshared.end) {
      site.noteInPlace(runner.elapsed, runner.iterationsRun);
    }
    if (runner.iterationsRun > 0) site.notePace(runner.elapsed / runner.iterationsRun);
    this.close();
  }
}

function runRests(body: LoopBody, site: Site, first: number, step: number, rests: Rests): void {
  for (const [from, to] of rests)
    new Loop(body, site, first + from * step, step, to - from, MEETING_AWAKE_MS).run();
}

function runPasses(
  body: LoopBody,
  site: Site,
  first: number,
  last: number,
  step: number,
  meeting: number,
): void {
  site.admit(body, 'body', true);
  for (let start = first; start < last; meeting = MEETING_AWAKE_MS) {
    const span = Math.min(last - start, Number.MAX_SAFE_INTEGER);
    const count = Math.min(Math.floor((span - 1) / step) + 1, MAX_PASS);
    new Loop(body, site, start, step, count, meeting).run();
    start = start + (count - 1) * step + step;
  }
}

/**
 * Calls `body` for `first`, `first + step` and so on, below `last`. All three are safe integers,
 * and `step` is positive. Blocks until every call has ended, and then throws the first failure.
 */
export function runLoop(first: number, last: number, step: number, body: LoopBody): void {
  const calledAt = uptimeMs();
  const site = siteOf(body);
  const meeting = calledAt - lastEnded < SEARCH_SPIN_MS ? MEETING_AWAKE_MS : MEETING_MS;
  const count = Math.ceil((last - first) / step);
  // A body that fits its kernel needs no vetting.
  const mayBeRound =
    site.isSealed &&
    count > 1 &&
    last - first <= MAX_PASS &&
    count * site.pace >= worthOf(site.roundCost, meeting);
  const rests = mayBeRound ? runRound(site, body, first, step, count, calledAt) : undefined;
  if (rests === undefined) runPasses(body, site, first, last, step, meeting);
  else if (rests.length > 0) runRests(body, site, first, step, rests);
  lastEnded = uptimeMs();
}
