/** What this thread has learnt about the work functions that have one and the same text. */
import { refusalError } from '../advice/messages';
import { analyseText, type Analysis } from '../analysis/analysis';
import { Cache } from '../base/cache';
import { textOf } from '../base/objects';
import { bindingsOf } from '../closure/bindings';
import { environmentOf, roughEnvironmentOf } from '../closure/reader';
import { Refusal } from '../closure/refusal';
import { defaultCores } from '../context/settings';
import { ageBriefings } from '../packages/briefing';
import { now, types } from '../platform/host';
import { firstLostWrite, vetAssignments, vetWrites } from '../writes/visible-writes';
import { discountSharing } from './clock';

const USUAL_SHARING_MS = 0.1;
/** Lets the estimate ignore one-off costs, such as parsing, and still follow a large capture. */
const MAX_COST_GROWTH = 4;
const FORGETTING = 0.9;
const QUICK_RUNS_NEEDED = 2;
const WORTH_PER_COST = 2.5;
const FIRST_REVIEW = 32;
/** Offers that a new site may make before it has earned any. */
const FREE_OFFERS = 16;
/** Reading variables is slow, so after this many calls it is done only now and then. */
const CALLS_ALWAYS_VETTED = 16;
const VETTING_INTERVAL_MS = 50;
/** Generous for code that has no loop and calls nothing. */
const MS_PER_CHARACTER = 2e-6;

const sites = new Cache<string, Site>();

function asyncError(): TypeError {
  return new TypeError(
    'A work function must not be async or return a promise: the wait would return before its ' +
      'work was done. Await what it needs first, and pass a synchronous function.',
  );
}

/** Catches a function that was compiled from an async one, and so does not look it. */
export function requireSynchronous<Result>(result: Result): Result {
  if (typeof result === 'object' && types.isPromise(result)) throw asyncError();
  return result;
}

export class Site {
  /** Milliseconds that it takes to share one such function. */
  cost = USUAL_SHARING_MS;
  /** One slow sharing may have held a pause, so it takes two to raise the cost. */
  private latestCost = USUAL_SHARING_MS;
  /** Milliseconds that it takes to copy the data of one iteration, where that is needed. */
  copyingTime = 0;
  private latestCopyingTime = 0;
  freeOffers = FREE_OFFERS;
  /** Its work has been stolen and found small, so its offers give the owner time to withdraw. */
  needsGrace = false;
  /** Milliseconds for a task or an iteration: the lesser of two runs, as one may hold a pause. */
  unitTime = Infinity;
  private latestUnitTime = Infinity;
  /** Runs that were quick with no thief involved. A quick stolen run may have needed the thief. */
  private quickRuns = 0;
  private vettedCalls = 0;
  private vettedUntil = 0;
  private runs = 0;
  readonly analysis: Analysis | undefined;
  private readonly needsVariables: boolean;

  constructor(
    readonly text: string,
    fn: object,
  ) {
    const analysis = (this.analysis = analyseText(text));
    if (analysis?.isGenerator) {
      throw new TypeError('A work function must not be a generator: calling it runs none of it.');
    }
    if (analysis) vetAssignments(fn, analysis);
    this.needsVariables = !!analysis && (analysis.writes.length > 0 || isAnchored(analysis));
  }

  /** The least work, in milliseconds, that gains from being shared. */
  get worth(): number {
    return WORTH_PER_COST * this.cost;
  }

  /** Refuses what would fail on another thread, whether or not this call would go there. */
  vet(fn: object, label: string, isLoop: boolean): void {
    if (!this.needsVariables) return;
    const clock = now();
    if (this.vettedCalls >= CALLS_ALWAYS_VETTED && clock < this.vettedUntil) return;
    const analysis = this.analysis!;
    const calls = this.vettedCalls;
    this.vettedCalls = 0;
    try {
      if (isAnchored(analysis) || mayLoseWrite(fn, analysis, isLoop)) {
        const environment = environmentOf(fn, analysis);
        vetWrites(fn, analysis, environment, isLoop);
        if (isAnchored(analysis)) bindingsOf(analysis, environment, fn);
      }
    } catch (error) {
      throw error instanceof Refusal
        ? refusalError(error, { from: undefined, key: label, isVariable: false }, fn)
        : error;
    }
    const duration = now() - clock;
    discountSharing(duration);
    // Finding an arrow's `this` takes milliseconds.
    const isSlow = analysis.free.has('this');
    this.vettedCalls = isSlow ? CALLS_ALWAYS_VETTED : calls + 1;
    this.vettedUntil = clock + VETTING_INTERVAL_MS * (isSlow ? Math.max(1, duration) : 1);
  }

  /** Reads an arrow's `this` while the call that wrote the arrow is still on the stack. */
  pinReceiver(fn: object): void {
    if (this.analysis?.free.has('this')) environmentOf(fn, this.analysis).lookUp('this');
  }

  isSiteOf(fn: object): boolean {
    return textOf(fn) === this.text;
  }

  /** Whether so many calls must be quick, going by the text alone. */
  isTrivial(units: number): boolean {
    return (
      this.analysis?.isStraight === true && units * this.text.length * MS_PER_CHARACTER < this.worth
    );
  }

  isCheap(units: number): boolean {
    return this.quickRuns >= QUICK_RUNS_NEEDED && this.unitTime * units < this.worth;
  }

  /** True ever more rarely, so that a stale estimate of the cost is corrected in the end. */
  get isDueForReview(): boolean {
    return this.runs >= FIRST_REVIEW && (this.runs & (this.runs - 1)) === 0;
  }

  noteSharing(duration: number): void {
    const believed = Math.min(duration, this.latestCost, MAX_COST_GROWTH * this.cost);
    this.latestCost = duration;
    this.cost = (this.cost + believed) / 2;
  }

  noteCopying(timeForOne: number): void {
    this.copyingTime = Math.min(timeForOne, this.latestCopyingTime);
    this.latestCopyingTime = timeForOne;
  }

  /** Notes a run of so many tasks or iterations that no thief took part in. */
  noteInPlace(duration: number, units: number): void {
    const latest = duration / units;
    this.unitTime = Math.min(latest, this.latestUnitTime);
    this.latestUnitTime = latest;
    // Too high an estimate stops all copying, and so would never be corrected.
    this.copyingTime *= FORGETTING;
    this.runs++;
    if (duration < this.worth) this.quickRuns++;
  }

  noteStolen(wasWorthIt: boolean): void {
    this.runs++;
    this.quickRuns = 0;
    this.needsGrace = !wasWorthIt;
  }

  /** Forgets that it was cheap, so that a function which cannot travel fails on every call. */
  noteRefusal(): void {
    this.quickRuns = this.vettedCalls = 0;
    this.freeOffers = FREE_OFFERS;
  }
}

function mayLoseWrite(fn: object, analysis: Analysis, isLoop: boolean): boolean {
  return firstLostWrite(analysis, roughEnvironmentOf(fn, analysis), isLoop) !== undefined;
}

/** Whether the text alone may tie the function to its thread. */
function isAnchored(analysis: Analysis): boolean {
  return analysis.obstacle !== undefined || analysis.free.has('this');
}

function makeSite(text: string, fn: object): Site {
  // The first call of all checks the environment variables.
  defaultCores();
  return new Site(text, fn);
}

/**
 * @throws TypeError for an async function or a generator
 * @throws CaptureWriteError if the function assigns to an outside variable
 */
export function siteOf(fn: object, mayBeAsync = false): Site {
  const text = textOf(fn);
  let site = sites.get(text);
  if (site === undefined) sites.set(text, (site = makeSite(text, fn)));
  if (!mayBeAsync && site.analysis?.isAsync) throw asyncError();
  return site;
}

/** What a work function may do: a loop's writes come back, and only some bodies may be async. */
export type Role = 'task' | 'loop' | 'async';

/** The site of a function that runs before the present call returns, or not at all. */
export function admitForNow(fn: object, label: string, role: Role = 'task'): Site {
  ageBriefings();
  const site = siteOf(fn, role === 'async');
  site.vet(fn, label, role === 'loop');
  return site;
}

/** The site of a function that is to be run as work, now or later. */
export function admit(fn: object, label: string, role: Role = 'task'): Site {
  const site = admitForNow(fn, label, role);
  site.pinReceiver(fn);
  return site;
}
