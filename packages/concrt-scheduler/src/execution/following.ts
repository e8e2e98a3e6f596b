/**
 * A worker that stays with a team after one of its loops. `ranges/team.ts` has the protocol.
 *
 * It counts as searching all the while, since it leaves at any news of other work.
 */
import { forgetLatch, holdLatch } from '../completion/held-latches';
import { settle } from '../completion/latch';
import { BorrowedScope } from '../context/scope';
import { flushResults, forgetUnflushed } from '../context/thread-results';
import { receiveWork } from '../copies/residents';
import { words } from '../memory/arena';
import { changesSoon } from '../pool/watching';
import { uptimeMs } from '../platform/host';
import { hasWork } from '../pool/dispatch';
import { hasMail } from '../pool/inbox';
import { canSpin, isProcessorWanted, wakeCount } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE } from '../pool/scope-record';
import { count } from '../pool/statistics';
import { driverOfCopy, type Driver, type LoopBody } from '../ranges/driver';
import { Member, TEAM } from '../ranges/team';
import { SEARCH_SPIN_MS } from './join';

/** It then turns its event loop, for what earlier work has left there. */
const LONGEST_STAY_MS = 100;

class Follower {
  private readonly member: Member;
  private readonly news: number;
  private readonly seenWakes = wakeCount();
  private body: unknown = undefined;
  private drive: Driver | undefined = undefined;

  constructor(
    private readonly team: number,
    private readonly scheduler: number,
  ) {
    this.member = new Member(team, scheduler, false);
    this.news = Atomics.load(words, scheduler + SCHEDULER.news);
  }

  private takePart(): void {
    const { member, scheduler } = this;
    const { fn } = receiveWork(words[this.team + TEAM.payload], 'body');
    if (fn !== this.body) this.drive = driverOfCopy((this.body = fn) as LoopBody);
    count(scheduler, SCHEDULER.tasks);
    count(scheduler, SCHEDULER.steals);
    try {
      if (!member.takePart(this.drive!)) member.listRest();
    } finally {
      flushResults();
      forgetUnflushed();
    }
  }

  /** Returns the time at its end. */
  private enter(round: number): number {
    const scope = words[this.team + TEAM.scope];
    const latch = holdLatch(0);
    // No call comes between these, so a thread cannot end there.
    Atomics.add(words, scope + SCOPE.pending, 1);
    if (latch !== 0) words[latch] = scope;
    const startedAt = uptimeMs();
    try {
      if (Atomics.load(words, this.team + TEAM.round) === round) this.takePart();
    } catch (error) {
      const borrowed = new BorrowedScope(scope);
      borrowed.fail(error);
      borrowed.shareFailure();
    }
    settle(scope, latch);
    forgetLatch(latch);
    const endedAt = uptimeMs();
    count(this.scheduler, SCHEDULER.busyMicroseconds, (endedAt - startedAt) * 1000);
    return endedAt;
  }

  /** The next round to open after the one seen, or 0 if it should leave. */
  private awaitRound(seen: number, deadline: number): number {
    const at = this.team + TEAM.round;
    const news = this.scheduler + SCHEDULER.news;
    while (words[news] === this.news && wakeCount() === this.seenWakes && !isProcessorWanted()) {
      if (changesSoon(at, seen, news, this.news)) {
        const round = Atomics.load(words, at);
        if (round !== seen && round & 1) return round;
        seen = round;
      } else if (uptimeMs() > deadline) {
        break;
      }
    }
    return 0;
  }

  follow(): void {
    let time = uptimeMs();
    for (
      let round = 0, leavesAt = time + LONGEST_STAY_MS;
      time < leavesAt;
      time = this.enter(round)
    ) {
      round = this.awaitRound(round, time + SEARCH_SPIN_MS);
      if (round === 0) return;
    }
  }
}

/** For a searching worker with no work on its stack. Returns once rounds stop coming, or other work does. */
export function follow(team: number, scheduler: number): void {
  const follower = new Follower(team, scheduler);
  if (hasWork(scheduler) || hasMail() || !canSpin()) return;
  Atomics.add(words, team + TEAM.followers, 1);
  try {
    follower.follow();
  } finally {
    Atomics.sub(words, team + TEAM.followers, 1);
  }
}
