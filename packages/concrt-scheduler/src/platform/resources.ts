/** What a thread's event loop has to do, as far as Node will say. */
import timers from 'node:timers';
import { syncBuiltinESMExports } from 'node:module';
import { countPolls } from './async-host';
import { realGlobal } from './host';
import { denoCore, isNode, jsc } from '../base/runtimes';

/** Bun lists nothing, and Deno only some things. There, only a loop that runs empty shows anything. */
export const listsResources = isNode;

/** These last until somebody closes them. */
const OPEN_ENDED = /^(TCP|UDP|Pipe|TTY|MessagePort|FSEvent|StatWatcher|Signal)/;
const STANDARD_STREAM = /^(PipeWrap|TTYWrap)$/;
/** Node's own handles, which are always active. */
const PLUMBING = /^(async|check|prepare|idle|loop|timer)$/;
/** The classes of the objects that Bun keeps alive for a callback. */
const CALLING_BACK = /Timeout|AbortSignal|Listener|Socket|Server|Subprocess|Watcher/;

type Interval = NodeJS.Timeout & { readonly _destroyed: boolean };
const intervals = new Set<Interval>();

/** Node lists an interval as it does a timeout, so a worker has to count them. */
export function trackIntervals(): void {
  const { setInterval: original } = timers;
  function setInterval(...parameters: Parameters<typeof original>): NodeJS.Timeout {
    const interval = original(...parameters);
    intervals.add(interval as Interval);
    return interval;
  }
  for (const holder of [timers, globalThis]) Reflect.set(holder, 'setInterval', setInterval);
  syncBuiltinESMExports();
}

/**
 * What holds the event loop. Node leaves out the work of its thread pool, such as compression.
 * @returns how many things will end by themselves, and the kinds of those that will not
 */
export function heldResources(): { finite: number; openEnded: string[] } {
  // An immediate is as good as done, and is often this library's own.
  const held = realGlobal.process.getActiveResourcesInfo().filter((kind) => kind !== 'Immediate');
  const openEnded = held.filter((kind) => OPEN_ENDED.test(kind));
  for (const interval of intervals) {
    if (interval._destroyed) intervals.delete(interval);
    else if (interval.hasRef()) openEnded.push('Interval');
  }
  return { finite: held.length - openEnded.length - countPolls(), openEnded };
}

/** Lets the event loop run empty in spite of its intervals. */
export function unrefIntervals(): void {
  for (const interval of intervals) interval.unref();
}

/** How many things are known to hold the root's event loop. Its streams are listed even when idle. */
export function countHolders(): number {
  const held = realGlobal.process.getActiveResourcesInfo();
  return held.filter((kind) => !STANDARD_STREAM.test(kind)).length;
}

/** Bun and Deno report no handles. A timer that Deno has cleared counts until it would have fired. */
function canCallBackUnreported(): boolean {
  if (process.eventNames().some((name) => String(name).startsWith('SIG'))) return true;
  if (!jsc) return denoCore?.__processTimers?.(0) !== 0 || countHolders() > 0;
  const kept = Object.keys(jsc.heapStats().protectedObjectTypeCounts);
  return kept.some((type) => CALLING_BACK.test(type));
}

/**
 * Whether a timer, socket or signal could still call back, even one that does not hold the event
 * loop. It takes milliseconds. Call it just after a timer has fired, as Node stops its clock only then.
 */
export function canCallBack(): boolean {
  if (!listsResources) return canCallBackUnreported();
  type Report = { libuv: { type: string; is_active: boolean }[] };
  const report: NodeJS.ProcessReport & { excludeNetwork?: boolean } = realGlobal.process.report;
  const { excludeNetwork = false } = report;
  // Or it looks up the name of each socket's peer.
  report.excludeNetwork = true;
  const handles = (report.getReport() as Report).libuv;
  report.excludeNetwork = excludeNetwork;
  // The first timer is the one behind `setTimeout`. The others are V8's.
  const clock = handles.find(({ type }) => type === 'timer');
  return handles.some((each) => each.is_active && (each === clock || !PLUMBING.test(each.type)));
}
