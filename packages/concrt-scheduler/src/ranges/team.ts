/**
 * A team: one thread's reused record for short loops, and the workers that stay to follow it. Each
 * loop is a round. Its body is sealed, so a round needs no job, scope or offer of its own.
 *
 * - The owner fills the record while no follower is in a round, and then makes `round` odd.
 * - A follower adds 1 to the scope's latch, and then reads `round` again. It takes part only if that
 *   is unchanged. The owner makes `round` even, and then waits for the latch. So either the owner
 *   waits for the follower, or the follower touches nothing. A thread enters a round only once.
 * - A round is cut into chunks. The owner claims them from the low end, and followers from the high,
 *   so that each finds its data in its cache again. A claim adds to one half of `taken`, and gets
 *   whatever part of it was still free. The owner claims until none is, so it relies on no follower.
 * - After any cancellation or news of other work, or if the round runs late, each thread stops, and
 *   lists the rest of its claim. The owner runs what is listed or unclaimed as ordinary loops, which
 *   can do everything else.
 * - Threads spin for each other, but nap once a round is overdue, or while the owner is calling. The
 *   other has then most likely lost its core, perhaps to the very thread that waits for it.
 */
import { doubles, words } from '../memory/arena';
import { defineRecord, link, onNewLine, pair, word } from '../memory/fields';
import { ARENA, MAX_CONTEXTS } from '../memory/layout';
import { uptimeMs } from '../platform/host';
import { SCHEDULER } from '../pool/scheduler-record';
import { TURN_MS } from '../sharing/turns';
import { Cursor, asSmall, type Driver } from './driver';
import { MAX_BLANKS } from './kernel-record';

export const VALUE = defineRecord({
  context: word('a follower'),
  blank: word('a follower'),
  /** A reference that passes to the owner, or 0 if the value is `number`. */
  blob: word('a follower'),
  number: pair('a follower'),
});
const MAX_VALUES = MAX_CONTEXTS * MAX_BLANKS;

export const TEAM = defineRecord({
  /** It has no parent. A failure ends the team. */
  scope: link('its maker'),
  /** The round's body. */
  kernel: link('the owner'),
  round: onNewLine(word('the owner')),
  followers: word('each counts itself'),
  /** 1 while the owner wakes a worker to follow. */
  isCalling: word('the owner'),
  count: word('the owner'),
  chunks: word('the owner'),
  /** The arena's `cancels`, from before the owner last found its own work uncanceled. */
  cancels: word('the owner'),
  /** The scheduler's `news`, likewise. */
  news: word('the owner'),
  first: pair('the owner'),
  step: pair('the owner'),
  /** The uptime by which one thread alone should have ended the round. A turn later, it is late. */
  dueAt: pair('the owner'),
  /** Chunks claimed from the low end, and in the upper half, from the high. */
  taken: onNewLine(word('the owner clears it; any thread in the round adds')),
  restCount: word('the owner clears it; any thread in the round adds'),
  valueCount: word('the owner clears it; any follower in the round adds'),
  /** What followers have left in their blanks. */
  values: pair('the follower that added to `valueCount`', (MAX_VALUES * VALUE.wordCount) / 2),
  /** The latest round that each context has seen open. */
  entered: word('that context', MAX_CONTEXTS),
  /** The first and the end of each range of iterations that a follower left. */
  rests: word('the follower that added to `restCount`', 2 * MAX_CONTEXTS),
});

/** With every thread's last, vain claim, neither half of `taken` overflows. */
export const MAX_CHUNKS = 4096;
export const NAP_MS = 0.1;
const [HIGH, LOW_HALF] = [16, 0xffff];

/** One thread's part in the rounds of a team. */
export class Member {
  private readonly cursor = new Cursor();
  iterationsRun = 0;
  /** What is left of its last claim, if it has stopped early. */
  from = 0;
  to = 0;

  constructor(
    private readonly team: number,
    private readonly scheduler: number,
    private readonly isOwner: boolean,
  ) {}

  /**
   * Runs claims of a share of what is left. The steps stand in one function, since each call would
   * cost as much as all of them until V8 has optimised it.
   * @returns false if it stopped in the middle of a claim
   */
  takePart(drive: Driver): boolean {
    const { team, isOwner } = this;
    const count = words[team + TEAM.count];
    const chunks = words[team + TEAM.chunks];
    const cancels = words[team + TEAM.cancels];
    const news = words[team + TEAM.news];
    const shares = 2 * words[team + TEAM.followers] + 2;
    const first = doubles[(team + TEAM.first) / 2];
    const step = asSmall(doubles[(team + TEAM.step) / 2]);
    const deadline = doubles[(team + TEAM.dueAt) / 2] + TURN_MS;
    const taken = team + TEAM.taken;
    this.iterationsRun = 0;
    for (;;) {
      const seen = words[taken];
      const size = ((chunks - (seen & LOW_HALF) - (seen >> HIGH)) / shares) | 0;
      const wanted = size > 1 ? size : 1;
      const before = Atomics.add(words, taken, isOwner ? wanted : wanted << HIGH);
      let low = before & LOW_HALF;
      let high = chunks - (before >> HIGH);
      if (low >= high) return true;
      if (high - low > wanted && isOwner) high = low + wanted;
      else if (high - low > wanted) low = high - wanted;
      const to = (this.to = ((high * count) / chunks) | 0);
      for (let from = ((low * count) / chunks) | 0; from < to;) {
        // First, so that a cancellation which is not seen below stops the driver.
        const epoch = Atomics.load(words, ARENA.epoch);
        this.from = from;
        if (words[ARENA.cancels] !== cancels || uptimeMs() > deadline) return false;
        if (words[this.scheduler + SCHEDULER.news] !== news) return false;
        const done = drive(asSmall(first + from * step), step, to - from, epoch, this.cursor);
        this.iterationsRun += done;
        from += done;
      }
    }
  }

  /** For a follower that has stopped early. */
  listRest(): void {
    const rest = this.team + TEAM.rests + 2 * Atomics.add(words, this.team + TEAM.restCount, 1);
    words[rest] = this.from;
    words[rest + 1] = this.to;
  }

  /** For the owner, once every follower has left: all that is still to run. */
  rests(hasStopped: boolean): [from: number, to: number][] {
    const { team } = this;
    const chunks = words[team + TEAM.chunks];
    const high = chunks - (words[team + TEAM.taken] >> HIGH);
    const unclaimedEnd = ((high * words[team + TEAM.count]) / chunks) | 0;
    const rests: [number, number][] = hasStopped
      ? [[this.from, Math.max(this.to, unclaimedEnd)]]
      : [];
    for (let at = 0; at < 2 * words[team + TEAM.restCount]; at += 2)
      rests.push([words[team + TEAM.rests + at], words[team + TEAM.rests + at + 1]]);
    return rests;
  }
}
