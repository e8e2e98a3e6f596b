/** Short loops as the rounds of this thread's team. `ranges/team.ts` has the protocol. */
import { Scope } from '../context/scope';
import { setUpsNeeded } from '../context/set-ups';
import { isChecking } from '../context/settings';
import { takeBackProcessor } from '../execution/event-loop';
import { leave, thread } from '../execution/frames';
import { join } from '../execution/join';
import { currentScope } from '../forks/fork';
import { contextId, doubles, words } from '../memory/arena';
import { letGo, noteHolding } from '../memory/holdings';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';
import { mortalScope } from '../memory/mortality';
import { allocate, release, releaseSpare, retain } from '../memory/records';
import { reachesZeroSoon } from '../pool/watching';
import { uptimeMs } from '../platform/host';
import { hasStack } from '../platform/stack';
import { State } from '../pool/contexts';
import { room, type Offer } from '../pool/deque';
import { JOB, JobKind } from '../pool/job-record';
import { idleProcessors } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE, makeScopeRecord } from '../pool/scope-record';
import type { LoopBody } from '../ranges/driver';
import { Kernel } from '../ranges/kernel';
import { PrivateRanges, SharedRanges } from '../ranges/ranges';
import { MAX_CHUNKS, Member, NAP_MS, TEAM, VALUE } from '../ranges/team';
import { offer, withdraw } from '../sharing/offers';
import { hasPrivateWork } from '../sharing/private-deque';
import type { Site } from '../sharing/site';
import { TURN_MS } from '../sharing/turns';
import { isTracing } from '../tracing/file';

/** What is left of a round, as ranges of its iterations. */
export type Rests = readonly (readonly [from: number, to: number])[];

const NONE: Rests = [];
const CHUNK_MS = 0.004;
/** With this much work for each thread of the team, idle processors are worth waking. */
const WAKING_MS = 0.1;

const own = contextBase(contextId);

let current: Team | undefined;
/** A kernel holds arrays, and so is let go at each full collection. */
const kernels = new WeakMap<Site, WeakRef<Kernel>>();

/** Its scope has no parent, and lasts for all its rounds. */
class Team extends Scope {
  readonly team = allocate(TEAM);
  private readonly teamHolding = noteHolding(this.team);
  private readonly member: Member;
  private helpSeenAt = -Infinity;
  isBusy = false;

  constructor(
    readonly scheduler: number,
    readonly setUps: number,
  ) {
    super(undefined);
    this.member = new Member(this.team, scheduler, true);
    words[this.team + TEAM.scope] = retain(this.share());
  }

  /** @throws the failure of its last round, if that had one */
  disband(): void {
    current = undefined;
    letGo(this.team, this.teamHolding);
    this.close();
  }

  /** Whether the followers, or the one that a round can call, are all the help that so much work could use. */
  private isEnoughFor(expected: number, time: number): boolean {
    const { scheduler } = this;
    const followers = words[this.team + TEAM.followers];
    if (followers > 0 || idleProcessors(scheduler) > 0) this.helpSeenAt = time;
    if (followers > 0 && words[scheduler + SCHEDULER.free] <= 0) return true;
    const threads = 1 + (followers || 1);
    const most = Math.min(words[ARENA.cores], words[scheduler + SCHEDULER.processors]);
    // One that has taken a call is neither for a moment.
    return time < this.helpSeenAt + TURN_MS && (threads >= most || expected < threads * WAKING_MS);
  }

  /** Offers a loop of no iterations, after which its thief follows. Nothing waits for that. */
  private call(): Offer | undefined {
    if (idleProcessors(this.scheduler) === 0 || room() === 0 || !hasStack()) return undefined;
    const job = allocate(JOB);
    try {
      words[job + JOB.kind] = JobKind.loop;
      words[job + JOB.setUps] = this.setUps;
      words[job + JOB.team] = retain(this.team);
      words[job + JOB.scope] = makeScopeRecord(0, 0);
      words[job + JOB.ranges] = SharedRanges.from(new PrivateRanges(0), 0, 1).record;
      words[this.team + TEAM.isCalling] = 1;
      return offer(job, this.scheduler);
    } finally {
      words[this.team + TEAM.isCalling] = 0;
      release(job);
    }
  }

  /**
   * Runs a loop as a round, if it can. The stack may overflow at any call, and it still waits. The
   * steps stand in one function, so that V8 optimises them early, and once.
   */
  run(
    site: Site,
    body: LoopBody,
    first: number,
    step: number,
    count: number,
    calledAt: number,
  ): Rests | undefined {
    const { team, member, record, scheduler } = this;
    const expected = count * site.pace;
    const kernel = kernels.get(site)?.deref();
    if (this.isBusy || kernel?.source.terms.setUps !== this.setUps || !suitsRound(expected))
      return undefined;
    if (words[own + CONTEXT.scheduler] !== scheduler || setUpsNeeded() !== this.setUps)
      return undefined;
    const cancels = Atomics.load(words, ARENA.cancels);
    if (!this.isEnoughFor(expected, calledAt) || currentScope()?.isCanceling() || hasPrivateWork())
      return undefined;
    if (words[own + CONTEXT.state] !== State.running) takeBackProcessor();
    if (!kernel.setArguments(body)) return undefined;
    const drive = kernel.driverFor(body);
    const startedAt = uptimeMs();
    const call = words[team + TEAM.followers] === 0 ? this.call() : undefined;
    site.noteRound(startedAt - calledAt);

    words[team + TEAM.kernel] = retain(kernel.record);
    words[team + TEAM.count] = count;
    words[team + TEAM.chunks] = Math.min(count, MAX_CHUNKS, expected / CHUNK_MS + 1);
    words[team + TEAM.cancels] = cancels;
    words[team + TEAM.news] = Atomics.load(words, scheduler + SCHEDULER.news);
    doubles[(team + TEAM.first) / 2] = first;
    doubles[(team + TEAM.step) / 2] = step;
    doubles[(team + TEAM.dueAt) / 2] = startedAt + expected;
    words[team + TEAM.taken] = words[team + TEAM.restCount] = words[team + TEAM.valueCount] = 0;

    const pending = record + SCOPE.pending;
    let isDone = false;
    this.isBusy = true;
    Atomics.add(words, team + TEAM.round, 1);
    try {
      isDone = member.takePart(drive);
      if (member.iterationsRun > 0) site.notePace((uptimeMs() - startedAt) / member.iterationsRun);
    } catch (thrown) {
      this.failure = { thrown };
      Atomics.add(words, ARENA.cancels, 1);
      Atomics.add(words, ARENA.epoch, 1);
    }
    Atomics.add(words, team + TEAM.round, 1);
    try {
      if (!reachesZeroSoon(pending)) this.awaitFollowers(startedAt + expected);
    } catch (thrown) {
      this.failure ??= { thrown };
    }
    for (let inside; (inside = Atomics.load(words, pending)) !== 0;)
      Atomics.wait(words, pending, inside, NAP_MS);

    this.isBusy = false;
    const hasFailed = this.failure !== undefined || words[record + SCOPE.canceled] !== 0;
    if (hasFailed) current = undefined;
    if (call) withdraw(call);
    words[team + TEAM.kernel] = 0;
    releaseSpare(kernel.record);
    if (words[team + TEAM.valueCount] > 0) this.giveValues(kernel);
    if (thread.depth === 0) leave(0);
    if (hasFailed) this.disband();
    return isDone && words[team + TEAM.restCount] === 0 ? NONE : member.rests(!isDone);
  }

  private giveValues({ lending, lent }: Kernel): void {
    const { team } = this;
    for (let place = 0; place < words[team + TEAM.valueCount]; place++) {
      const at = team + TEAM.values + place * VALUE.wordCount;
      const number = doubles[(at + VALUE.number) / 2];
      lending!.give(
        lent[words[at + VALUE.blank]],
        words[at + VALUE.context],
        words[at + VALUE.blob],
        number,
      );
    }
  }

  /** Once the round is late, a join stops them. */
  private awaitFollowers(dueAt: number): void {
    const pending = this.record + SCOPE.pending;
    for (let overdue = 0; overdue <= TURN_MS; overdue = uptimeMs() - dueAt) {
      if (reachesZeroSoon(pending)) return;
      const inside = overdue > 0 ? Atomics.load(words, pending) : 0;
      if (inside !== 0) Atomics.wait(words, pending, inside, NAP_MS);
    }
    if (!hasStack()) return;
    join(this.record);
    words[this.record + SCOPE.waiter] = 0;
  }
}

/** The record of this thread's team, for the helpers of an ordinary loop to follow afterwards. */
export function teamFor(scheduler: number): number {
  if (current?.isBusy) return 0;
  if (current && (current.scheduler !== scheduler || current.setUps !== setUpsNeeded()))
    current.disband();
  return (current ??= new Team(scheduler, setUpsNeeded())).team;
}

/** Whether a loop that should take so long may be a round, once its site is sealed and followed. */
export const suitsRound = (expected: number): boolean =>
  expected < TURN_MS && mortalScope() === 0 && !isTracing() && !isChecking();

/** Call as a loop is shared. Says whether its site's next loops may be rounds. */
export function prepareRounds(site: Site, body: LoopBody): boolean {
  const kernel = Kernel.of(body, site);
  if (kernel && kernel !== kernels.get(site)?.deref()) kernels.set(site, new WeakRef(kernel));
  return kernel !== undefined;
}

/**
 * Runs a loop of a sealed site as a round, if it can. It then blocks until every thread has left that.
 * @returns what is left to run; undefined if nothing was tried
 */
export function runRound(
  site: Site,
  body: LoopBody,
  first: number,
  step: number,
  count: number,
  calledAt: number,
): Rests | undefined {
  return current?.run(site, body, first, step, count, calledAt);
}
