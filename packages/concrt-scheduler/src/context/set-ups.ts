/**
 * The set-ups of `everywhere`. The root thread runs each, and then adds a copy to a shared list. A
 * job says how many there were when it was made, and a worker runs that many before the job.
 */
import { analysisOf } from '../analysis/analysis';
import { CaptureError, InvalidOperationError } from '../base/errors';
import { isObject } from '../base/objects';
import { noteOwnGlobal } from '../closure/environment';
import { originOf } from '../closure/reader';
import { findReplacements, noteMadeEverywhere } from '../closure/replaced-builtins';
import { addressOwnValues } from '../identity/addresses';
import { countSettingUp, isSettingUp, noteFailedSetUp } from '../identity/own-values';
import { decodeSetUp } from '../marshal/decoder';
import { encode } from '../marshal/encoder';
import { contextId, words } from '../memory/arena';
import { defineRecord, link, word } from '../memory/fields';
import { ARENA, ROOT_CONTEXT } from '../memory/layout';
import { allocate, release } from '../memory/records';
import { UNKNOWN_ORIGIN } from '../modules/origin';
import { isPackageFile } from '../modules/packages';
import { forgetBaselines } from '../packages/briefing';
import { types } from '../platform/host';
import { vetAssignments } from '../writes/visible-writes';

const SET_UP_RECORD = defineRecord({
  payload: link('the root thread'),
  next: link('the root thread, before any job counts it'),
  /** 1 once its result is known to be an object, and -1 if it has failed on the root thread. */
  ending: word('the root thread'),
});

/** How many this thread has run, and the record of the last. */
let done = 0;
let last = 0;
/** The most that any job on this worker has needed. */
let needed = 0;
/** Settles when the async set-up that this worker is in has ended, and never rejects. */
let pending: Promise<void> | undefined;
let abandonPending: ((reason: Error) => void) | undefined;

/**
 * A set-up that loads one of the user's modules meets that module's own calls of `everywhere`, which
 * are on the list too. Whichever of the two comes first leaves its result here for the other.
 */
const unpaired = { listed: new Map<string, unknown[]>(), called: new Map<string, unknown[]>() };

function pairedOrRun(key: string, side: keyof typeof unpaired, run: () => unknown): unknown {
  const waiting = unpaired[side === 'listed' ? 'called' : 'listed'].get(key);
  if (waiting?.length) return waiting.shift();
  const result = run();
  unpaired[side].set(key, [...(unpaired[side].get(key) ?? []), result]);
  return result;
}

/** Runs a set-up, and notes what it does to the global object as this thread's own. */
function run(setUp: () => unknown): unknown {
  const [globals, replaced] = [new Set(Object.getOwnPropertyNames(globalThis)), findReplacements()];
  const end = () => {
    countSettingUp(-1);
    for (const name of Object.getOwnPropertyNames(globalThis))
      if (!globals.has(name)) noteOwnGlobal(name);
    for (const each of findReplacements().keys()) if (!replaced.has(each)) noteMadeEverywhere(each);
    forgetBaselines();
  };
  countSettingUp(1);
  let result: unknown;
  try {
    result = setUp();
    return types.isPromise(result) ? Promise.resolve(result).finally(end) : result;
  } finally {
    if (!types.isPromise(result)) end();
  }
}

function identify(setUp: object): { key: string; where: string } {
  const analysis = analysisOf(setUp);
  const { file, line } = analysis ? originOf(setUp, analysis) : UNKNOWN_ORIGIN;
  return { key: `${file}:${line} ${analysis?.text}`, where: file && ` (${file}:${line + 1})` };
}

/** For the root thread. */
export function runAndRegister(setUp: () => unknown): unknown {
  const analysis = analysisOf(setUp);
  if (analysis) vetAssignments(setUp, analysis);
  const record = allocate(SET_UP_RECORD);
  let result: unknown;
  try {
    // Copied first, since running it may change what it captures.
    const { key, where } = identify(setUp);
    words[record + SET_UP_RECORD.payload] = encode([setUp, key, where], '', 'setUp');
    result = run(setUp);
  } catch (error) {
    release(record);
    throw error;
  }
  Atomics.store(words, last === 0 ? ARENA.firstSetUp : last + SET_UP_RECORD.next, record);
  last = record;
  const number = done++;
  const keep = (value: unknown) => {
    addressOwnValues(number, value);
    Atomics.store(words, record + SET_UP_RECORD.ending, Number(isObject(value)));
    return value;
  };
  if (!types.isPromise(result)) return keep(result);
  return result.then(keep, (error: unknown) => {
    Atomics.store(words, record + SET_UP_RECORD.ending, -1);
    throw error;
  });
}

/** For a worker, which meets a call of `everywhere` as it loads a module. */
export function runAsCalled(setUp: () => unknown): unknown {
  const { key } = identify(setUp);
  if (!isSettingUp() && !unpaired.listed.get(key)?.length && !isPackageFile(key)) {
    throw new InvalidOperationError(
      'everywhere was called inside parallel work. Call it on the main thread, before the work.',
    );
  }
  return pairedOrRun(key, 'called', () => run(setUp));
}

function runNext(): void {
  const record = (last = Atomics.load(
    words,
    last === 0 ? ARENA.firstSetUp : last + SET_UP_RECORD.next,
  ));
  const number = done++;
  const ending = () => Atomics.load(words, record + SET_UP_RECORD.ending);
  if (ending() < 0) return;
  let [where, packages]: [string, ReadonlySet<string>] = ['', new Set()];
  const fail = (cause: unknown) => {
    const reason = String(isObject(cause) && 'message' in cause ? cause.message : cause);
    const error = new CaptureError(
      `The function given to everywhere${where} failed on a worker thread: ${reason}`,
      { cause },
    );
    noteFailedSetUp(number, {
      error,
      packages,
      isNeededByAll: () => ending() === 0 && packages.size === 0,
    });
  };
  try {
    const decoded = decodeSetUp(words[record + SET_UP_RECORD.payload]);
    const [setUp, key, place] = decoded.root as [() => unknown, string, string];
    [where, packages] = [place, decoded.packages];
    const result = pairedOrRun(key, 'listed', () => run(setUp));
    if (!types.isPromise(result)) return addressOwnValues(number, result);
    pending = new Promise((resolve, reject) => {
      abandonPending = reject;
      result.then(resolve, reject);
    })
      .then((value) => addressOwnValues(number, value), fail)
      .finally(() => (pending = abandonPending = undefined));
  } catch (cause) {
    fail(cause);
  }
}

/** How many set-ups a job that this thread makes now will need. */
export function setUpsNeeded(): number {
  return contextId === ROOT_CONTEXT ? done : needed;
}

export const lacksSetUps = (count: number): boolean =>
  done < count || (done === count && pending !== undefined);

/** Runs the set-ups that a job needs. Returns a promise if one is async; call again after that. */
export function catchUp(count: number): Promise<void> | undefined {
  while (done < count && pending === undefined) runNext();
  return done <= count ? pending : undefined;
}

/** For a job that has reached a thread with no event loop to wait in. */
export function requireSetUps(count: number): void {
  if (count > 0 && catchUp(count)) {
    throw new InvalidOperationError(
      'An async function was given to everywhere while a thread was waiting for this work, and that thread cannot await it. ' +
        'Await everywhere before any of the work starts.',
    );
  }
  needed = Math.max(needed, count);
}

/** Call when this worker's event loop is empty, and no mail is expected. Says whether one was stuck. */
export function failStuckSetUp(): boolean {
  abandonPending?.(new Error('its promise never settled.'));
  return abandonPending !== undefined;
}
