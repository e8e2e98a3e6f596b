/**
 * What the root thread does if the manager cannot start, or dies. Its workers end with it, and the
 * shared buffers that it kept are gone, so all work fails and no more threads are started.
 *
 * A root thread that is blocked hears no event, so it also counts the manager's missed heartbeats.
 */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, MANAGER, ROOT_CONTEXT } from '../memory/layout';
import {
  BEATS_UNTIL_LOST,
  HEARTBEAT_MS,
  giveUpManager,
  hasManager,
  isManagerLost,
} from '../memory/manager-link';
import { endOwner } from '../memory/owners';
import { retain } from '../memory/records';
import { now } from '../platform/host';
import { contextsWhere, read } from '../pool/contexts';
import { breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { Loss } from '../pool/scope-record';
import { failQueuedTasks, reapWorker } from './reaper';

let lastBeat = 0;
let lastLookAt = 0;
/** Counted, and not timed, since the whole process may have been suspended. */
let missed = 0;
let hasCleanedUp = false;

function failEverything(): void {
  hasCleanedUp = true;
  // No wait is a deadlock until this is done.
  Atomics.add(words, ARENA.managerPending, 1);
  const workers = contextsWhere((each) => read(each, CONTEXT.home) !== 0);
  const owners = workers.map(endOwner);
  endOwner(MANAGER);
  const schedulers = new Set(workers.map((each) => retain(read(each, CONTEXT.home))));
  const loss = words[ARENA.heartbeat] === 0 ? Loss.neverStarted : Loss.managerLost;
  workers.forEach((context, index) => reapWorker(context, Loss.managerLost, owners[index]));
  for (const scheduler of schedulers) failQueuedTasks(scheduler, loss);
  words[ARENA.managerPending] = words[ARENA.managerTimers] = 0;
  withPool(breakDeadlock);
}

/** Call now and then while waiting. It does nothing on a worker. */
export function watchManager(): void {
  if (contextId !== ROOT_CONTEXT || !hasManager() || hasCleanedUp) return;
  if (now() >= lastLookAt + HEARTBEAT_MS) {
    const beat = Atomics.load(words, ARENA.heartbeat);
    [missed, lastBeat, lastLookAt] = [beat === lastBeat ? missed + 1 : 0, beat, now()];
    if (missed === BEATS_UNTIL_LOST) giveUpManager();
  }
  if (isManagerLost()) failEverything();
}
