/**
 * How quickly a site's tasks follow one another on this thread. Tasks that come many to a beat are
 * too small to share, and asking the policy about each would cost more than running it.
 */
import type { Site } from '../sharing/site';

const BEAT_MS = 0.1;
const BRISK_TASKS = 8;

interface Pace {
  beatStart: number;
  tasks: number;
  isBrisk: boolean;
}

const paces = new WeakMap<Site, Pace>();

/** Counts a task. Says no for the first of each beat, and for all unless the last beat was full. */
export function isBrisk(site: Site, clock: number): boolean {
  let pace = paces.get(site);
  if (pace === undefined) paces.set(site, (pace = { beatStart: clock, tasks: 0, isBrisk: false }));
  const beats = (clock - pace.beatStart) / BEAT_MS;
  pace.tasks++;
  if (beats < 1) return pace.isBrisk;
  pace.isBrisk = pace.tasks >= BRISK_TASKS * beats;
  pace.beatStart = clock;
  pace.tasks = 0;
  return false;
}
