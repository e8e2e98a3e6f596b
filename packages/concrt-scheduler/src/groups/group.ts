/**
 * One thread's side of a task group.
 *
 * Each thread that runs tasks in a group queues them privately. Once the group has escaped, which
 * is to say that other threads can name it, a thread with queued or running tasks also holds one
 * count in `pending`, so that a waiter elsewhere waits for them.
 *
 * A structured group of a few tasks, all from brisk sites, goes unwatched: its tasks are listed like
 * any others, but it does not time them or ask the policy.
 */
import type { Work } from '../base/arguments';
import { InvalidOperationError } from '../base/errors';
import { holdLatch, releaseLatch } from '../completion/held-latches';
import { currentScheduler } from '../context/attachment';
import { Location } from '../context/location';
import { printForwarded } from '../context/printing';
import type { Scope } from '../context/scope';
import { flushResults } from '../context/thread-results';
import { expectTurn, takeBackProcessor } from '../execution/event-loop';
import { enter, leave, thread } from '../execution/frames';
import { runInPlace } from '../execution/in-place';
import { helpOnce } from '../execution/join';
import { currentScope } from '../forks/fork';
import type { Handle } from '../identity/handle';
import { words } from '../memory/arena';
import { bindHandle } from '../memory/handles';
import { ARENA } from '../memory/layout';
import { hasStack, requireStack } from '../platform/stack';
import { isOpen, room, type Offer } from '../pool/deque';
import { isFreeWorker } from '../pool/injector';
import { JOB, JobKind } from '../pool/job-record';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE, isPending, isWithin } from '../pool/scope-record';
import { count } from '../pool/statistics';
import { workClock } from '../sharing/clock';
import { dropJob, makeJob, offer, withdraw } from '../sharing/offers';
import { shareIfWorthwhile } from '../sharing/policy';
import { WorkSource, tryOffer } from '../sharing/private-deque';
import { admit, type Site } from '../sharing/site';
import { giveWayOnWorker } from '../sharing/turns';
import { isBrisk } from './pace';
import { TaskQueue, type QueuedTask } from './task-queue';

/** C++ `task_group_status`: how a wait ended. */
export type TaskGroupStatus = 'completed' | 'canceled';

interface OfferedTask extends QueuedTask {
  readonly made: Offer;
}

const NO_HOLD = -1;
/** In a queue this long, the bookkeeping is done once for each batch of tasks. */
const LONG_QUEUE = 1024;
const BATCH = 32;
const MAX_TRIVIAL_QUEUE = 16_384;
/** More than a pair may have come in a burst, which says nothing of their size. */
const MAX_UNWATCHED = 2;
/** Time enough for a parked worker to wake. */
const PLACEMENT_GRACE_MS = 10;

export class Group extends WorkSource {
  private readonly queue = new TaskQueue();
  /** Kept so that a task which nobody stole runs as the original, with nothing to decode. */
  private offered: OfferedTask[] = [];
  private lastOfferedSite: Site | undefined = undefined;
  private running = 0;
  private ranInPlace = 0;
  private listedAt = 0;
  /** The public object, once the group has escaped. Its handle keeps the record alive. */
  private facade: object | undefined = undefined;
  private hold = NO_HOLD;
  /** Stands in for `isUnwaited` until the group escapes. */
  private isUnwaited = false;
  /** The same for `rounds`. */
  private privateRounds = 0;
  /** How many more tasks it may take and stay unwatched. Negative once it is watched. */
  private unwatchedRoom = -1;
  /** For the layer: the innermost structured group that this one's tasks have open. */
  innermost: object | undefined = undefined;

  /** @param record the group's shared half, if another thread made the group */
  constructor(token?: Handle, record = 0) {
    super(record === 0 ? currentScope() : undefined, token);
    this.record = record;
  }

  /** Says that it is for one fork and join, by one task. */
  beStructured(): void {
    this.unwatchedRoom = MAX_UNWATCHED;
  }

  /** Counts a new task, and says whether the group is still unwatched. */
  private staysUnwatched(site: Site, clock: number): boolean {
    if (this.unwatchedRoom < 0) return false;
    this.unwatchedRoom = isBrisk(site, clock) ? this.unwatchedRoom - 1 : -1;
    return this.unwatchedRoom >= 0;
  }

  /** Ties a group from another thread to its public object here. */
  adoptAs(facade: object): void {
    this.facade = facade;
  }

  /** Lets other threads name the group, and returns its record. */
  escapeAs(facade: object): number {
    if (this.facade === undefined) {
      this.facade = facade;
      this.share();
      this.giveUpHolding();
      bindHandle(this.record, facade);
      this.setUnwaited(this.isUnwaited);
      this.shareFailure();
      this.updateHold();
    }
    return this.record;
  }

  /** The `round` of a group that has escaped, by its record. */
  static roundOf(record: number): number {
    return Atomics.load(words, record + SCOPE.rounds);
  }

  /** Changes whenever a wait ends. */
  get round(): number {
    return this.privateRounds + (this.facade ? Group.roundOf(this.record) : 0);
  }

  get site(): Site {
    return this.queue.oldestSite;
  }

  get backlog(): number {
    return this.queue.size;
  }

  looksSmall(clock: number): boolean {
    return this.site.isCheap(1) && clock - this.listedAt < this.site.worth * this.backlog;
  }

  offerNext(): void {
    this.offerTask(this.takeFrom(this.queue.takeOldest()), 0);
  }

  private offerTask({ task, site }: QueuedTask, affinity: number): void {
    // Encoding may let this very group escape, while the task is neither queued nor offered.
    this.running++;
    let job = 0;
    try {
      job = makeJob(this, JobKind.task, task, site);
      while (this.offered.length > 0 && !isOpen(this.offered[0].made)) this.offered.shift();
      if (affinity !== 0)
        [words[job + JOB.affinity], words[job + JOB.grace]] = [affinity, PLACEMENT_GRACE_MS * 1000];
      const made = offer(job, this.scheduler);
      if (affinity === 0) this.offered.push({ task, site, made });
      this.lastOfferedSite = site;
    } catch (error) {
      this.fail(error);
    } finally {
      if (job !== 0) dropJob(job);
      this.running--;
      this.updateHold();
    }
  }

  /** A job of this same group goes on with the tasks it added. Any other leaves them on offer. */
  override handOver(jobScope: number): void {
    while (this.backlog > 0) {
      const wasOffered = this.record !== jobScope && tryOffer(this);
      if (!wasOffered && this.backlog > 0) this.runQueued();
    }
    this.offered = [];
  }

  override fail(thrown: unknown): void {
    super.fail(thrown);
    if (this.facade) this.shareFailure();
  }

  /** A group outlives the frames of its tasks, so its other tasks stay listed. */
  override abandon(): void {
    this.cancel();
  }

  private takeFrom(taken: QueuedTask): QueuedTask {
    if (this.backlog === 0) this.unlist();
    return taken;
  }

  private updateHold(): void {
    if (this.facade === undefined) return;
    const isNeeded = this.running > 0 || this.backlog > 0;
    if (isNeeded === (this.hold !== NO_HOLD)) return;
    thread.holds += isNeeded ? 1 : -1;
    if (isNeeded) {
      Atomics.add(words, this.record + SCOPE.pending, 1);
      this.hold = holdLatch(this.record);
    } else {
      this.attempt(flushResults);
      releaseLatch(this.record, this.hold);
      this.hold = NO_HOLD;
    }
  }

  /** @param made the task's offer, which must be withdrawn if the task is to run here */
  private runHere({ task, site }: QueuedTask, made?: Offer, isPinned = false): void {
    currentScope();
    const depth = enter(this);
    this.running++;
    try {
      this.updateHold();
      if ((made && !withdraw(made)) || this.shouldSkip()) return;
      if (this.unwatchedRoom < 0) this.runWatched(task, site, isPinned);
      else this.runUnwatched(task, isPinned);
    } catch (error) {
      this.fail(error);
    } finally {
      this.running--;
      this.updateHold();
      leave(depth);
    }
  }

  /** Goes on with the queued tasks, while the scope is entered. */
  private runUnwatched(task: Work, isPinned: boolean): void {
    runInPlace(task, false, isPinned);
    for (this.ranInPlace++; this.backlog > 0 && !this.isCanceling(); this.ranInPlace++)
      runInPlace(this.takeFrom(this.queue.takeNext()).task, false);
  }

  private runWatched(task: Work, site: Site, isPinned: boolean): void {
    const started = workClock();
    shareIfWorthwhile(started);
    if (!isPinned) giveWayOnWorker(started);
    runInPlace(task, false, isPinned);
    const batch = 1 + this.runSmallSiblings(site);
    const duration = (workClock() - started) / batch;
    this.ranInPlace += batch;
    site.noteInPlace(duration, 1);
  }

  /** Runs more tasks of a site under one timing, since the clock costs more than a tiny task. */
  private runSmallSiblings(site: Site): number {
    if (this.backlog < LONG_QUEUE || !site.isCheap(BATCH)) return 0;
    const epoch = Atomics.load(words, ARENA.epoch);
    if (this.isCanceling()) return 0;
    let done = 0;
    for (; done < BATCH && words[ARENA.epoch] === epoch; done++) {
      const task = this.backlog > 1 && this.queue.takeNextOf(site);
      if (!task) break;
      runInPlace(task, false);
    }
    return done;
  }

  private runQueued(): void {
    if (this.isCanceling()) this.dropBacklog();
    else this.runHere(this.takeFrom(this.queue.takeNext()));
  }

  /** The waiter may be on another thread, which cannot go on while this one holds tasks. */
  override dropBacklog(): void {
    this.cancel();
    this.queue.clear();
    this.unlist();
    this.updateHold();
  }

  run(task: Work): void {
    const { backlog, queue } = this;
    if (backlog >= LONG_QUEUE && backlog % BATCH !== 0 && queue.newestSite.isSiteOf(task)) {
      queue.newestSite.pinReceiver(task);
      return queue.add(task, queue.newestSite, this.running > 0);
    }
    const site = admit(task, 'task');
    const clock = backlog > 0 && this.unwatchedRoom > 0 ? this.listedAt : workClock();
    if (this.backlog === 0) {
      if (this.facade) requireStack();
      // Forks on the stack are older than this task, and so must be listed before it.
      currentScope();
      this.list();
      this.setUnwaited(true);
      this.listedAt = clock;
      takeBackProcessor();
      expectTurn();
    }
    this.queue.add(task, site, this.running > 0);
    this.updateHold();
    if (!this.staysUnwatched(site, clock)) shareIfWorthwhile(clock);
    // Such tasks cannot block, and would cost more to keep than to run.
    while (queue.size > MAX_TRIVIAL_QUEUE && queue.nextSite.isStraight) this.runQueued();
  }

  /** Like `run`, but gives the preferred context, if it is free, the first chance at the task. */
  runAt(task: Work, location: Location): void {
    const affinity = Location.affinityOf(location);
    if (affinity === 0) return this.run(task);
    const scheduler = currentScheduler();
    if (!isFreeWorker(affinity - 1, scheduler) || room() === 0 || !hasStack())
      return this.run(task);
    takeBackProcessor();
    if (this.backlog === 0) this.scheduler = scheduler;
    const site = admit(task, 'task');
    this.setUnwaited(true);
    this.offerTask({ task, site }, affinity);
  }

  /** Whether any thread has added a task since the last wait ended. */
  get needsWait(): boolean {
    if (this.facade === undefined) return this.isUnwaited;
    return Atomics.load(words, this.record + SCOPE.isUnwaited) === 1 || isPending(this.record);
  }

  private setUnwaited(isUnwaited: boolean): void {
    if (this.facade) Atomics.store(words, this.record + SCOPE.isUnwaited, Number(isUnwaited));
    else this.isUnwaited = isUnwaited;
  }

  /**
   * Vets a task for `runAndWait`, and returns the site for that. Beside unwatched tasks it does
   * without, as a quick fork does: the task stays on this thread, and its time shows in their pace.
   */
  admitPinned(task: Work): Site {
    if (this.unwatchedRoom >= 0 && this.backlog > 0) return this.site;
    this.unwatchedRoom = -1;
    return admit(task, 'task');
  }

  runAndWait(task: Work, site: Site): TaskGroupStatus {
    this.requireOutsider(currentScope());
    this.runHere({ task, site }, undefined, true);
    return this.wait();
  }

  private requireOutsider(caller: Scope | undefined): void {
    let shared = this.facade && caller;
    while (shared && shared.record === 0) shared = shared.parent;
    if (this.running === 0 && !(shared && isWithin(shared.record, this.record))) return;
    throw new InvalidOperationError(
      'A task waits for the group that it belongs to, and so for itself. Wait from outside, or ' +
        'give the inner tasks a TaskGroup of their own.',
    );
  }

  /** `cancel`, for a caller whose stack may be nearly full. */
  requestCancel(): void {
    if (this.record !== 0) requireStack();
    this.cancel();
  }

  wait(): TaskGroupStatus {
    if (this.record !== 0) requireStack();
    const caller = currentScope();
    this.requireOutsider(caller);
    const canceledRounds = this.record && Atomics.load(words, this.record + SCOPE.canceledRounds);
    for (;;) {
      if (this.backlog > 0) {
        this.runQueued();
      } else if (this.offered.length > 0) {
        const offered = this.offered.pop()!;
        if (isOpen(offered.made)) this.runHere(offered, offered.made);
      } else if (this.record !== 0 && isPending(this.record)) {
        takeBackProcessor();
        helpOnce(this.record, this.facade !== undefined);
      } else {
        printForwarded();
        return this.endRound(caller, canceledRounds);
      }
    }
  }

  /** Reports how the tasks ended, and makes the group as good as new. */
  private endRound(caller: Scope | undefined, canceledRoundsBefore: number): TaskGroupStatus {
    const { record } = this;
    // Counted before the flag is cleared, so that another waiter sees the one or the other.
    if (record !== 0 && Atomics.load(words, record + SCOPE.canceled) !== 0) {
      Atomics.add(words, record + SCOPE.canceledRounds, 1);
    }
    this.setUnwaited(false);
    if (this.facade === undefined) this.privateRounds++;
    const failure = this.takeFailure();
    // A token stays canceled, and so the group does too.
    let wasCanceled = this.takeCanceled() || this.isCanceling();
    if (record !== 0) {
      wasCanceled ||= Atomics.load(words, record + SCOPE.canceledRounds) !== canceledRoundsBefore;
      Atomics.add(words, record + SCOPE.rounds, 1);
      if (Atomics.exchange(words, record + SCOPE.stolen, 0) > 0) {
        this.lastOfferedSite?.noteStolen();
      }
      if (this.facade === undefined) this.dropRecord();
    }
    if (this.ranInPlace > 0) count(currentScheduler(), SCHEDULER.tasks, this.ranInPlace);
    this.offersMade = this.ranInPlace = 0;
    this.lastOfferedSite = undefined;
    if (failure) throw failure.thrown;
    caller?.throwIfCanceling();
    return wasCanceled ? 'canceled' : 'completed';
  }
}
