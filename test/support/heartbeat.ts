import { admit } from '@concrt/scheduler/internal';
import { pause } from './threads';

/** The share of a thread's time that `docs/architecture.md` promises to offers. */
const HEARTBEAT_SHARE = 0.03;
/** For the workers to go idle, since small work is offered only to an idle one. */
const LULL_MS = 200;

/**
 * Idles until the heartbeat has paid for one more offer of this function's site. No fixed time will
 * do, since a preempted offer measures a hundred times the usual.
 */
export function awaitHeartbeat(work: object) {
  const { credit, cost } = admit(work, 'task').account;
  pause(LULL_MS + (Math.max(0, 1 - credit) * cost) / HEARTBEAT_SHARE);
}
