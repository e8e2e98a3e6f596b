/** The idle worker that decides whether withheld offers need more threads: see `pool/crowding.ts`. */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';
import { now, realGlobal } from '../platform/host';
import { Withheld, allowMore } from '../pool/crowding';
import { dispatch, hasWork, withPool } from '../pool/dispatch';
import { SCHEDULER } from '../pool/scheduler-record';

/** Long enough for the system's account of CPU time to mean something. */
export const STANDBY_MS = 20;
/** Below this use of the cores, the running threads must be asleep in their work. */
const LEAST_USE = 0.6;
/** After so many looks in which no thread ended a piece of work, they may be spinning for the offers. */
const MOST_STALLS = 4;
/** Work that makes progress may still go on until one of the offers has run. */
const LONGEST_WAIT_MS = 1000;

const isOnStandby = contextBase(contextId) + CONTEXT.isOnStandby;
let withheldSince = 0;
let lookedAt = 0;
let cpuAtLook = 0;

function cpuMs(): number {
  const { user, system } = realGlobal.process.cpuUsage();
  return (user + system) / 1000;
}

/** @param use the part of the cores' time that the process has used since the last look */
function review(scheduler: number, use: number): void {
  const withheld = scheduler + SCHEDULER.withheld;
  const stalls = scheduler + SCHEDULER.stalls;
  if (words[withheld] === Withheld.nothing || !hasWork(scheduler)) {
    words[withheld] = Withheld.nothing;
    words[isOnStandby] = 0;
  } else if (words[withheld] === Withheld.unseen || use === Infinity) {
    words[withheld] = Withheld.seenByStandby;
    words[stalls] = 1;
    withheldSince = lookedAt;
  } else if (
    use < LEAST_USE ||
    words[stalls]++ >= MOST_STALLS ||
    lookedAt >= withheldSince + LONGEST_WAIT_MS
  ) {
    allowMore(scheduler, Math.max(2, 1 / use));
    words[withheld] = Withheld.unseen;
    dispatch(scheduler);
  }
}

/** For an idle worker. Says whether it is on standby, and so must call again in `STANDBY_MS`. */
export function standBy(scheduler: number): boolean {
  if (Atomics.load(words, isOnStandby) === 0) {
    lookedAt = 0;
    return false;
  }
  const time = now();
  // A timer may fire a little early, and other things wake an idle worker too.
  if (lookedAt !== 0 && time < lookedAt + STANDBY_MS / 2) return true;
  const cpu = cpuMs();
  const use =
    lookedAt === 0 ? Infinity : (cpu - cpuAtLook) / (time - lookedAt) / words[ARENA.cores];
  [lookedAt, cpuAtLook] = [time, cpu];
  withPool(review, scheduler, use);
  if (words[isOnStandby] === 0) lookedAt = 0;
  return lookedAt !== 0;
}
