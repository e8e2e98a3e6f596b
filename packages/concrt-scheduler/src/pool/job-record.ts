import { defineRecord, link, word } from '../memory/fields';

/** Work in shared form: a task's function, or a loop's body and ranges. */
export const JOB = defineRecord({
  scope: link('its maker'),
  /** The blob of the function. */
  payload: link('its maker'),
  ranges: link('its maker'),
  /** A blob. For a loop, a list of cells, each with one thread's patch; if it is sliced, its slices. */
  result: link('each thread that runs it'),
  /** For an offer: where a thief counts it, if it proves worth its cost. */
  account: link('its maker'),
  /** For a short loop: what a worker may follow afterwards. */
  team: link('its maker'),
  /** A `JobKind`. */
  kind: word('its maker'),
  /** Microseconds of work that would repay the sharing. */
  worth: word('its maker'),
  /** Microseconds that a thief leaves the owner, or the preferred context, to take the job. */
  grace: word("its maker; a loop's first thief clears it"),
  /** The preferred context plus one, or 0. */
  affinity: word('its maker'),
  /** The next job of its schedule group. */
  next: word("under the injector's lock"),
  /** 1 if its function is known to be async. */
  isAsync: word('its maker'),
  /** A `Stage`, for a spawned job. */
  stage: word('its submitter, and then whoever claims it'),
  /** 1 if what it writes to its captures goes back to its maker. A result is then paired with a patch. 2 for a sliced loop. */
  writesBack: word('its maker'),
  /** How many of `everywhere`'s set-ups a thread must have run before it. */
  setUps: word('its maker'),
  /** The context that offered it first, and its entry in that thread's holdings. */
  maker: word('its maker'),
  makersHolding: word('its maker'),
  /** The next of the spawned jobs that its token lists, and the word that names this one. */
  nextOfToken: word("under the token's lock"),
  listedAt: word("under the token's lock"),
  /** Milliseconds from its cancellation until its threads are ended, if its scope is mortal. */
  killAfter: word('its maker'),
  /** 1 if it goes ahead of the queue, and 2 while a processor has been added for it. */
  urgency: word('its submitter; whoever claims it clears it'),
});

/** To `claimed` is added the context that has claimed it. */
export const Stage = { made: 0, queued: 1, claimed: 2 } as const;

export const JobKind = {
  /** Its function is synchronous, and what it returns is dropped. */
  task: 0,
  taskWithResult: 1,
  loop: 2,
  /** Its function may return a promise or a task, and the job's result is then that one's. */
  eventual: 3,
} as const;
export type JobKind = (typeof JobKind)[keyof typeof JobKind];
