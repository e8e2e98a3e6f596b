/** Ends the threads of a task that has outlasted its `killAfter`. `memory/mortality.ts` has the protocol. */
import { words } from '../memory/arena';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';
import { DOOMED } from '../memory/mortality';
import { release } from '../memory/records';
import { now, setTimeout } from '../platform/host';
import { contextsWhere } from '../pool/contexts';
import { JOB } from '../pool/job-record';
import { isPending } from '../pool/scope-record';
import { finishPending } from './timers';

const RETRY_MS = 2;
/** A task that ends by itself is noticed within this time, and then holds the process no more. */
const LOOK_MS = 50;

/** Says whether the task may still have a thread that is not doomed. */
function doomThreads(scope: number, kill: (context: number) => void): boolean {
  const swap = (context: number) =>
    Atomics.compareExchange(words, contextBase(context) + CONTEXT.mortalScope, scope, DOOMED);
  let isShielded = false;
  for (const context of contextsWhere(() => true)) {
    const found = swap(context);
    if (found === scope) kill(context);
    isShielded ||= found === -scope;
  }
  return isShielded || isPending(scope);
}

/** The request came with a count in `managerPending`, and a reference to the job. */
export function killLater(job: number, kill: (context: number) => void): void {
  const scope = words[job + JOB.scope];
  const deadline = now() + words[job + JOB.killAfter];
  function look(): void {
    const left = deadline - now();
    if (left > 0 ? isPending(scope) : doomThreads(scope, kill))
      return void setTimeout(look, Math.min(Math.max(left, RETRY_MS), LOOK_MS));
    release(job);
    finishPending(ARENA.managerPending);
  }
  look();
}
