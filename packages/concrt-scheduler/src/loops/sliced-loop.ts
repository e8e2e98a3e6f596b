/**
 * A loop over data that is not in shared memory, so that only its owner can hand any of it out.
 *
 * It is shared once, as any loop is. The owner then works from the front, and cuts slices off the
 * back, as `sharing/slices.ts` says. Slices start small and grow, so little is wasted on finding out
 * that copying an item costs more than working on it; they shrink towards the end, so that the
 * threads end together. The site's account pays for those that no helper takes.
 */
import { itemReadsOf, type Reads } from '../analysis/item-reads';
import { isObject } from '../base/objects';
import { concurrency } from '../context/attachment';
import { isChecking } from '../context/settings';
import { traceWork } from '../context/work-spans';
import { abandonAbove, enter, leave } from '../execution/frames';
import { joinChecked } from '../execution/in-place';
import { join } from '../execution/join';
import { currentScope } from '../forks/fork';
import { decode } from '../marshal/decoder';
import { SentInPart, encodeLists } from '../marshal/encoder';
import { words } from '../memory/arena';
import { release } from '../memory/records';
import { now } from '../platform/host';
import { hasStack } from '../platform/stack';
import { isOpen, room, type Offer } from '../pool/deque';
import { JOB, JobKind } from '../pool/job-record';
import { SCOPE } from '../pool/scope-record';
import { driverOfCopy, type LoopBody } from '../ranges/driver';
import { PrivateRanges, SharedRanges } from '../ranges/ranges';
import { LoopRunner, MEASURABLE_MS } from '../ranges/runner';
import { discountSharing, workClock } from '../sharing/clock';
import { dropJob, makeJob, offer, withdraw } from '../sharing/offers';
import { GRAIN_MS } from '../sharing/policy';
import { WorkSource } from '../sharing/private-deque';
import { attachSlices } from '../sharing/replies';
import { siteOf, type Site } from '../sharing/site';
import { SLICE, Slices } from '../sharing/slices';
import type { SliceReply, SliceTask } from '../sharing/stay';
import { ageOfJob } from '../sharing/turns';
import { isLongEnough, spanStart } from '../tracing/events';
import type { List } from '../values/format';
import { Originals } from '../writes/originals';
import { applyPatch, type Patch } from '../writes/patch';
import { commonTo } from './common-parts';
import { SLICE_MS, copyingTimeOf, type CopyingTime } from './copying-time';

const SLICE_GROWTH = 8;
/** For each other thread, enough to see it through a pause of the owner's for garbage collection. */
const SLICES_AHEAD = 4;
/** Tickets are all alike. They are numbered downwards from here, as ranges grow only that way. */
const FIRST_TICKET = 2 ** 30;

/** The work of a sliced loop. Positions count its iterations from 0. */
export interface Slicing {
  readonly count: number;
  /** How many items one iteration stands for. The site's times are for an item, as this varies. */
  readonly weight: number;
  /** What `body` gets for iteration 0. */
  readonly firstIndex: number;
  /** Runs an iteration on the owner's own data. Made by `wrap`, and never copied. */
  readonly body: LoopBody;
  readonly items: ArrayLike<unknown>;
  /** The function that gets each item as its first argument, if nothing else gets any. */
  readonly visitor: object | undefined;
  /** The task for any slice, which must bring `common` along. */
  taskFor(common: readonly unknown[]): SliceTask;
  /** The data of these iterations, each list under the name that error messages give it. */
  listsFor(from: number, to: number): Record<string, List>;
  /** Takes in what the task returned. */
  absorb(from: number, results: ArrayLike<unknown>): void;
}

class SlicedLoop extends WorkSource {
  readonly site: Site;
  private readonly unshared: PrivateRanges;
  private readonly runner: LoopRunner;
  private readonly copying: CopyingTime;
  /** The job, or 0 while the loop is private, and what comes with it. */
  private job = 0;
  private slices: Slices | undefined = undefined;
  private tickets: SharedRanges | undefined = undefined;
  private captures: Originals | undefined = undefined;
  private reads: Reads | null = null;
  private invitations: Offer[] = [];
  /** The slices that are out, by their records. */
  private unanswered: Map<number, Originals> | undefined = undefined;
  /** Kept until the end, so that no iteration here sees another's writes. */
  private readonly patches: [Patch, Originals[]][] = [];
  private lastSize = 0;
  private timeOnTrials = 0;

  constructor(
    private readonly work: Slicing,
    private readonly joining: number | undefined,
  ) {
    super(currentScope());
    this.site = siteOf(work.body);
    this.copying = copyingTimeOf(this.site);
    this.unshared = new PrivateRanges(work.count);
    this.runner = new LoopRunner(this, this.unshared, work.firstIndex, 1);
    if (joining !== undefined) this.runner.headStart = ageOfJob();
  }

  get backlog(): number {
    return Math.min(this.unshared.remaining, SLICES_AHEAD);
  }

  override get writesBack(): boolean {
    return true;
  }

  /** A later slice is charged only if no helper takes it. */
  override get paysForOffer(): boolean {
    return this.offersMade === 1;
  }

  /** A helper that stays takes slices, and leaves their invitations open. */
  override get mostOpen(): number {
    return this.slices?.waiting ?? Infinity;
  }

  /** Milliseconds for one iteration, or Infinity. The first are slow, so the site is believed for a while. */
  private get unitTime(): number {
    const { runner, site, work } = this;
    const isEarly = runner.elapsed < (site.unitTime === Infinity ? MEASURABLE_MS : site.cost);
    return isEarly ? site.unitTime * work.weight : runner.elapsed / runner.iterationsRun;
  }

  /** With an iteration for each thread, it is too late to tell. */
  private get isTooLight(): boolean {
    const { count, weight } = this.work;
    return count > concurrency() && this.copying.worth * weight > this.unitTime;
  }

  private get nextSize(): number {
    const fair = Math.ceil(this.unshared.remaining / (2 * concurrency()));
    const timed = Math.ceil(SLICE_MS / this.unitTime);
    // Items that have yet to be timed may be long, and a slice cannot be taken back once begun.
    const ample = timed || Math.ceil(fair / SLICE_GROWTH);
    const isKnown = this.copying.forOne > 0 && timed > 0 && timed < Infinity;
    const first = isKnown ? Math.ceil(ample / SLICE_GROWTH) : 1;
    return Math.min(fair, ample, Math.max(first, this.lastSize * SLICE_GROWTH));
  }

  /** Whether the slices that are waiting will last the others for long enough. */
  private get hasCutEnough(): boolean {
    const waiting = this.slices?.waiting ?? 0;
    const ahead = Math.min(SLICES_AHEAD, this.unshared.remaining / this.lastSize);
    return waiting > 0 && waiting >= ahead * (concurrency() - 1);
  }

  looksSmall(clock: number): boolean {
    const { runner, site, slices, joining, unitTime } = this;
    const { count, weight } = this.work;
    if (this.hasCutEnough || runner.isOnTrial(site)) return true;
    const cost = slices ? GRAIN_MS : Math.max(site.cost, joining ?? 0);
    const worth = (cost * site.worth) / site.cost;
    const copying = this.copying.forOne * weight * this.nextSize;
    if (clock - runner.grainStarted >= Math.max(worth, site.worth) + copying) return false;
    // Whoever cut this slice is cutting more, so it is shared only once it has proved long.
    if (joining !== undefined && runner.iterationsRun === 0) return true;
    if (!slices && runner.elapsed < site.cost && site.isCheap(count * weight)) return true;
    if (
      this.isTooLight &&
      this.timeOnTrials + worth + copying > this.copying.trialShare * count * unitTime
    ) {
      slices?.pause();
      return true;
    }
    if (runner.elapsed < MEASURABLE_MS) return false;
    return this.unshared.remaining * Math.max(unitTime, runner.unitTime) < 2 * worth;
  }

  override get isWorthProbing(): boolean {
    const { count, weight } = this.work;
    return count * weight <= 2 * concurrency() && !this.site.isStraight && this.mayOfferAhead;
  }

  override get mayOfferAhead(): boolean {
    return this.joining === undefined;
  }

  offerNext(): void {
    const { unshared } = this;
    const size = (this.lastSize = this.nextSize);
    this.cut(unshared.end - size, unshared.end);
    unshared.end -= size;
    if (unshared.remaining === 0) this.slices!.pause();
    this.invite();
    this.collect();
  }

  private makeJob(): void {
    const { work } = this;
    if (work.visitor && isObject(work.items[work.items.length - 1]))
      this.reads = itemReadsOf(work.visitor);
    const task = work.taskFor(commonTo(work.items, this.reads));
    const job = makeJob(this, JobKind.loop, task, this.site, (this.captures = new Originals()));
    try {
      const none = Object.assign(new PrivateRanges(FIRST_TICKET), { next: FIRST_TICKET });
      this.tickets = SharedRanges.from(none, 0, 1);
      words[job + JOB.ranges] = this.tickets.record;
      this.slices = attachSlices(job);
    } catch (error) {
      dropJob(job);
      throw error;
    }
    this.unanswered = new Map();
    this.job = job;
  }

  /** @param isAlone it gets a copy of the captures to itself */
  private encode(from: number, to: number, originals: Originals, isAlone: boolean): number {
    const { work } = this;
    const lists = { task: isAlone ? work.taskFor([]) : undefined, ...work.listsFor(from, to) };
    const options = isAlone ? { originals } : { originals, base: this.captures, reads: this.reads };
    try {
      return encodeLists(Object.values(lists), Object.keys(lists), 'loop', options);
    } catch (error) {
      if (error instanceof SentInPart) return this.encode(from, to, originals, true);
      this.site.noteRefusal();
      throw error;
    }
  }

  private cut(from: number, to: number, isAlone = false): void {
    if (this.job === 0) this.makeJob();
    const [slices, originals, started] = [this.slices!, new Originals(), now()];
    const blob = this.encode(from, to, originals, isAlone);
    let slice: number;
    try {
      slice = slices.add(from, to);
    } catch (error) {
      release(blob);
      throw error;
    }
    words[slice + SLICE.blob] = blob;
    this.unanswered!.set(slice, originals);
    this.tickets!.giveBack(1);
    slices.announce(slice);
    const duration = now() - started;
    discountSharing(duration);
    if (this.isTooLight) this.timeOnTrials += duration;
    this.copying.out.note(duration, (to - from) * this.work.weight);
  }

  /** One invitation would do, as helpers invite more. But threads had better all start at once. */
  private invite(): void {
    this.invitations = this.invitations.filter(isOpen);
    const wanted = Math.min(this.slices!.waiting, Math.max(1, concurrency() - 1));
    if (this.invitations.length < wanted) this.invitations.push(offer(this.job, this.scheduler));
  }

  private forget(slice: number): void {
    this.unanswered!.delete(slice);
    Slices.empty(slice);
  }

  private absorb(blob: number): void {
    const [captures, unanswered] = [this.captures!, this.unanswered!];
    const started = now();
    const reply = decode(blob, [captures, ...unanswered.values()]) as SliceReply;
    const [patch, answered, ...results] = reply;
    if (patch.length > 0)
      this.patches.push([patch, [captures, ...answered.map((slice) => unanswered.get(slice)!)]]);
    let iterations = 0;
    answered.forEach((slice, at) => {
      iterations += words[slice + SLICE.to] - words[slice + SLICE.from];
      this.forget(slice);
      const list = results[at];
      if (list && !this.shouldSkip()) this.work.absorb(words[slice + SLICE.from], list);
    });
    this.copying.back.note(now() - started, iterations * this.work.weight);
  }

  /** Takes in the results that are ready. */
  private collect(): void {
    const started = now();
    this.slices?.takeReplies((blob) => this.attempt(() => this.absorb(blob)));
    discountSharing(now() - started);
  }

  private runRange(from: number, to: number): void {
    const { runner, unshared, work } = this;
    [unshared.next, unshared.end] = [from, to];
    runner.run(driverOfCopy(work.body), workClock());
  }

  /** Three slices on three copies, so that writes which could collide do so. */
  private runChecked(): void {
    this.unlist();
    const { count } = this.work;
    const middle = count - (count >> 1);
    this.cut(0, 1);
    if (middle > 1) this.cut(1, middle, true);
    if (count > middle) this.cut(middle, count);
    this.slices!.pause();
    this.invite();
    joinChecked(this.record);
  }

  private runOwnPart(): void {
    if (isChecking() && this.joining === undefined && room() > 0 && hasStack())
      return this.runChecked();
    this.runRange(0, this.work.count);
    while (this.tickets?.claim(1, 1, 1)) {
      const slice = this.slices!.take();
      const [from, to] = [words[slice + SLICE.from], words[slice + SLICE.to]];
      const wasted = GRAIN_MS + this.copying.forOne * this.work.weight * (to - from);
      this.site.account.add(-wasted / this.site.cost);
      this.forget(slice);
      this.runRange(from, to);
    }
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
      this.slices?.pause();
      for (const made of this.invitations) withdraw(made);
      if (this.job !== 0) this.collect();
      join(this.record);
      if (this.job !== 0) this.collect();
      this.attempt(() => this.patches.forEach(([patch, from]) => applyPatch(patch, ...from)));
    } finally {
      leave(depth);
    }
    if (this.job !== 0) dropJob(this.job);
    const itemsRun = runner.iterationsRun * this.work.weight;
    if (itemsRun > 0) site.noteInPlace(runner.elapsed, itemsRun);
    this.copying.doubt();
    if (this.record !== 0 && words[this.record + SCOPE.stolen] > 0)
      site.noteStolen(this.work.count * this.unitTime >= site.worth);
    this.close();
  }
}

/**
 * Blocks until every iteration has ended, and then throws the first failure, if any.
 * @param joining given if the data is itself a slice: what its task was told
 */
export function runSlicedLoop(work: Slicing, joining?: number): void {
  if (work.count > 0) new SlicedLoop(work, joining).run();
}
