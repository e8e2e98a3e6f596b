/** How the writes of a job that `writesBack` reach its maker. */
import { CancellationUnwind } from '../base/unwind';
import type { Copy } from '../copies/copy';
import { decode } from '../marshal/decoder';
import { words } from '../memory/arena';
import { CELL } from '../memory/cell';
import { allocate } from '../memory/records';
import { JOB, JobKind } from '../pool/job-record';
import type { Originals } from '../writes/originals';
import { applyPatch, type Patch } from '../writes/patch';
import { Slices } from './slices';
import { Stay, type SliceTask } from './stay';

/** In `JOB.writesBack`. */
const BY_SLICES = 2;

/** A result, and the patch that comes with it. */
export type Reply = readonly [result: unknown, patch: Patch];

function leaveReply(job: number, copy: Copy, reply: Reply): void {
  if (words[job + JOB.kind] !== JobKind.loop)
    return void Atomics.store(words, job + JOB.result, copy.reply(reply));
  if (reply[1].length === 0) return;
  const blob = copy.reply(reply);
  const cell = allocate(CELL);
  words[cell + CELL.item] = blob;
  // Its maker reads the list only after every thread has left the loop.
  words[cell + CELL.next] = Atomics.exchange(words, job + JOB.result, cell);
}

/** Makes a loop's job one whose function is a `SliceTask`, and whose result is its slices. */
export function attachSlices(job: number): Slices {
  const slices = Slices.make();
  words[job + JOB.result] = slices.record;
  words[job + JOB.writesBack] = BY_SLICES;
  return slices;
}

/** What was written before a throw counts. */
function replying(action: () => unknown, reply: (result?: unknown) => void): void {
  let result: unknown;
  try {
    result = action();
  } catch (error) {
    try {
      reply();
    } catch (refusal) {
      if (error instanceof CancellationUnwind) throw refusal;
    }
    throw error;
  }
  reply(result);
}

/**
 * Runs a job's work from a copy, and leaves the reply in the job.
 * @param action runs `copy.value`. In a sliced loop, that is then the body for one ticket
 */
export function patching(job: number, copy: Copy, action: () => unknown): void {
  if (words[job + JOB.writesBack] !== BY_SLICES)
    return replying(action, (result) => leaveReply(job, copy, [result, copy.takePatch()]));
  const task = copy.value as SliceTask;
  const stay = new Stay(job, copy, task);
  copy.value = () => stay.runNext();
  replying(action, () => {
    copy.value = task;
    stay.leave();
  });
}

/** Applies every thread's writes, once a loop's job has ended. */
export function applyLoopPatches(job: number, originals: Originals): void {
  for (let cell = words[job + JOB.result]; cell !== 0; cell = words[cell + CELL.next]) {
    applyPatch((decode(words[cell + CELL.item], [originals]) as Reply)[1], originals);
  }
}
