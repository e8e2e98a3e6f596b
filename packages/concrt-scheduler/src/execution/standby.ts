/** The idle worker that decides whether withheld offers need more threads: see `pool/crowding.ts`. */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';
import { now, realGlobal } from '../platform/host';
import { Withheld, allowMore } from '../pool/crowding';
import { dispatch, hasWork, withPool } from '../pool/dispatch';
import { SCHEDULER } from '../pool/scheduler-record';
import { readCounter } from '../pool/statistics';

/** Long enough for the system's account of CPU time to mean something. */
export const STANDBY_MS = 20;
/** Below this use of the cores, most of the running threads must be asleep in their work. */
const LEAST_USE = 0.4;
/** After so many looks in which no thread ended a piece of work, they may be spinning for the offers. */
const MOST_STALLS = 5;
/** Work that makes progress may still go on until one of the offers has run. */
const LONGEST_WAIT_MS = 2000;

const isOnStandby = contextBase(contextId) + CONTEXT.isOnStandby;
/** 0 while it is not on standby. */
let lookedAt = 0;
/** When it first saw the present offers withheld, and the process's CPU time then. */
let seenAt = 0;
let cpuWhenSeen = 0;
/** When it last saw that an offer had been taken, and the scheduler's steals then. */
let claimedAt = 0;
let steals = 0;

function cpuMs(): number {
  const { user, system } = realGlobal.process.cpuUsage();
  return (user + system) / 1000;
}

/** Needs the pool lock. */
function review(scheduler: number, time: number, cpu: number): void {
  const [withheld, stalls] = [scheduler + SCHEDULER.withheld, scheduler + SCHEDULER.stalls];
  if (words[withheld] === Withheld.nothing || !hasWork(scheduler)) {
    words[withheld] = Withheld.nothing;
    words[isOnStandby] = 0;
    return;
  }
  if (words[withheld] === Withheld.unseen || lookedAt === 0) {
    words[withheld] = Withheld.seenByStandby;
    words[stalls] = 1;
    [seenAt, claimedAt, cpuWhenSeen] = [time, time, cpu];
    return;
  }
  const stealsNow = readCounter(scheduler, SCHEDULER.steals);
  if (stealsNow !== steals) [steals, claimedAt] = [stealsNow, time];
  const use = (cpu - cpuWhenSeen) / (time - seenAt) / words[ARENA.cores];
  const isStalled = words[stalls]++ >= MOST_STALLS;
  if (use >= LEAST_USE && !isStalled && time < claimedAt + LONGEST_WAIT_MS) return;
  allowMore(scheduler, Math.max(2, 1 / use));
  words[withheld] = Withheld.unseen;
  dispatch(scheduler);
}

/** For an idle worker. Says whether it is on standby, and so must call again in `STANDBY_MS`. */
export function standBy(scheduler: number): boolean {
  const time = now();
  // A timer may fire a little early, and other things wake an idle worker too.
  if (Atomics.load(words, isOnStandby) === 1 && time >= lookedAt + STANDBY_MS / 2) {
    const cpu = cpuMs();
    withPool(() => review(scheduler, time, cpu));
    lookedAt = time;
  }
  if (Atomics.load(words, isOnStandby) === 1) return true;
  lookedAt = 0;
  return false;
}
