/**
 * A worker that stays with a team after one of its loops. `ranges/team.ts` has the protocol.
 *
 * It counts as searching all the while, since it leaves at any news of other work.
 */
import { forgetLatch, holdLatch } from '../completion/held-latches';
import { settle } from '../completion/latch';
import { BorrowedScope } from '../context/scope';
import { flushResults, forgetUnflushed } from '../context/thread-results';
import { encode } from '../marshal/encoder';
import { contextId, doubles, words } from '../memory/arena';
import { changesSoon } from '../pool/watching';
import { uptimeMs } from '../platform/host';
import { hasWork } from '../pool/dispatch';
import { hasMail } from '../pool/inbox';
import { canSpin, isProcessorWanted, wakeCount } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE } from '../pool/scope-record';
import { count } from '../pool/statistics';
import { KernelCopy } from '../ranges/kernel-copy';
import { Member, NAP_MS, TEAM, VALUE } from '../ranges/team';
import { TURN_MS } from '../sharing/turns';
import { SEARCH_SPIN_MS } from './join';

/** It then turns its event loop, for what earlier work has left there. */
const LONGEST_STAY_MS = 100;

class Follower {
  private readonly member: Member;
  private readonly news: number;
  private readonly seenWakes = wakeCount();
  private kernel: KernelCopy | undefined = undefined;

  constructor(
    private readonly team: number,
    private readonly scheduler: number,
  ) {
    this.member = new Member(team, scheduler, false);
    this.news = Atomics.load(words, scheduler + SCHEDULER.news);
  }

  private takePart(): void {
    const { member, scheduler } = this;
    const record = words[this.team + TEAM.kernel];
    const kernel =
      this.kernel?.record === record ? this.kernel : (this.kernel = KernelCopy.of(record));
    const drive = kernel.load();
    count(scheduler, SCHEDULER.tasks);
    count(scheduler, SCHEDULER.steals);
    try {
      if (!member.takePart(drive)) member.listRest();
    } finally {
      this.leaveValues(kernel, 0);
      flushResults();
      forgetUnflushed();
    }
  }

  /** Empties each blank from this one on, even if some value cannot travel. */
  private leaveValues(kernel: KernelCopy, blank: number): void {
    const { blanks, lending } = kernel;
    if (blank === blanks.length) return;
    const held = lending!.take(blanks[blank]);
    this.leaveValues(kernel, blank + 1);
    if (held === undefined) return;
    const blob = typeof held.value === 'number' ? 0 : encode(held.value, lending!.label);
    const place = Atomics.add(words, this.team + TEAM.valueCount, 1);
    const at = this.team + TEAM.values + place * VALUE.wordCount;
    words[at + VALUE.context] = contextId;
    words[at + VALUE.blank] = blank;
    words[at + VALUE.blob] = blob;
    if (blob === 0) doubles[(at + VALUE.number) / 2] = held.value as number;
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
  private awaitRound(seen: number, leavesAt: number): number {
    const { team } = this;
    const at = team + TEAM.round;
    const news = this.scheduler + SCHEDULER.news;
    while (words[news] === this.news && wakeCount() === this.seenWakes && !isProcessorWanted()) {
      if (changesSoon(at, seen, news, this.news)) {
        const round = Atomics.load(words, at);
        if (round !== seen && round & 1) return round;
        seen = round;
        continue;
      }
      const time = uptimeMs();
      const overdue = time - doubles[(team + TEAM.dueAt) / 2];
      const isOwnerHeldUp = seen & 1 ? overdue > 0 : words[team + TEAM.isCalling] === 1;
      if (isOwnerHeldUp && overdue < TURN_MS) {
        Atomics.wait(words, at, seen, NAP_MS);
        leavesAt = uptimeMs() + SEARCH_SPIN_MS;
      } else if (time > leavesAt) {
        break;
      }
    }
    return 0;
  }

  follow(): void {
    const entered = this.team + TEAM.entered + contextId;
    for (let time = uptimeMs(), leavesAt = time + LONGEST_STAY_MS; time < leavesAt;) {
      const round = this.awaitRound(words[entered], time + SEARCH_SPIN_MS);
      if (round === 0) return;
      time = this.enter((words[entered] = round));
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
