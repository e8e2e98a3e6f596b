/** What this thread has learnt about the work functions that have one and the same text. */
import { refusalError } from '../advice/messages';
import { analyseText, type Analysis } from '../analysis/analysis';
import { isPlainlyLight, isWrapper, looksHeavy } from '../analysis/plainly-light';
import { Cache } from '../base/cache';
import { textOf } from '../base/objects';
import { bindingsOf } from '../closure/bindings';
import { environmentOf, roughEnvironmentOf } from '../closure/reader';
import { Refusal } from '../closure/refusal';
import { expectSharing } from '../context/attachment';
import { defaultCores } from '../context/settings';
import { ageBriefings } from '../packages/briefing';
import { now, types } from '../platform/host';
import { firstLostWrite, vetAssignments, vetWrites } from '../writes/visible-writes';
import { Account } from './account';
import { discountSharing } from './clock';

/** Work that cannot block or take long is timed for so long before its site reads or starts anything. */
const TRIAL_MS = 5;
/** Even then, the site must have this much work in all to repay a parser and a pool. */
const START_MS = 30;
/** Reading variables is slow, so after this many calls it is done only now and then. */
const CALLS_ALWAYS_VETTED = 16;
const VETTING_INTERVAL_MS = 50;
const WARM_UP_ROUNDS = 16;

const sites = new Cache<string, Site>();

function asyncError(): TypeError {
  return new TypeError(
    'A work function must not be async or return a promise: the wait would return before its ' +
      'work was done. Declare it async, and await createTask or the Async twin of the loop or chain.',
  );
}

/** Catches a function that was compiled from an async one, and so does not look it. */
export function requireSynchronous<Result>(result: Result): Result {
  if (typeof result === 'object' && types.isPromise(result)) throw asyncError();
  return result;
}

export class Site {
  readonly account = new Account();
  private wasStolenInVain = false;
  /** Milliseconds for a task or an iteration: the lesser of two runs, as one may hold a pause. */
  unitTime = Infinity;
  private latestUnitTime = Infinity;
  /** The same for a loop's own iterations, with thieves or without. 0 until it has run twice. */
  pace = 0;
  private latestPace = 0;
  /** The loop that it last shared could have been a team's round. */
  isSealed = false;
  /** One of its forks has been made directly inside another. */
  isRecursive = false;
  /** The least milliseconds that opening a round has taken; 0 until a few have been timed. */
  roundCost = 0;
  private leastRoundCost = Infinity;
  private roundsTimed = 0;
  /** It last ran with no thief involved. A quick run that had a thief may have needed one. */
  private hasRunAlone = false;
  private timeInPlace = 0;
  private vettedCalls = 0;
  private vettedUntil = 0;
  /** It has no loop, and calls nothing but `Math`. */
  readonly isStraight: boolean = true;
  /** Its loops can run on a twin of the body, until one has shown otherwise. */
  mayHaveTwin = false;
  readonly isAsync: boolean = false;
  private readonly usesThis: boolean = false;
  private readonly needsVariables: boolean = false;

  constructor(
    readonly text: string,
    fn: object,
  ) {
    if (isWrapper(text)) this.isStraight = isPlainlyLight(text);
    else this.mayHaveTwin = isPlainlyLight(text);
    if (isWrapper(text) || this.mayHaveTwin) return;
    if (looksHeavy(text)) expectSharing();
    const { analysis } = this;
    this.mayHaveTwin = this.isStraight = analysis?.isStraight === true;
    if (analysis === undefined) return;
    if (analysis.isGenerator) {
      throw new TypeError('A work function must not be a generator: calling it runs none of it.');
    }
    vetAssignments(fn, analysis);
    this.isAsync = analysis.isAsync;
    this.usesThis = analysis.free.has('this');
    this.needsVariables = analysis.writes.length > 0 || isAnchored(analysis);
  }

  get analysis(): Analysis | undefined {
    return analyseText(this.text);
  }

  get cost(): number {
    return this.account.cost;
  }

  get worth(): number {
    return this.account.worth;
  }

  /** Whether its offers should give the owner time to withdraw, and so to find that it is cheap. */
  get needsGrace(): boolean {
    return this.wasStolenInVain && !this.hasRunAlone;
  }

  /** Call at the start of a parallel call. */
  admit(fn: object, label: string, isLoop: boolean): void {
    ageBriefings();
    this.vet(fn, label, isLoop);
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
    const isSlow = this.usesThis;
    this.vettedCalls = isSlow ? CALLS_ALWAYS_VETTED : calls + 1;
    this.vettedUntil = clock + VETTING_INTERVAL_MS * (isSlow ? Math.max(1, duration) : 1);
  }

  /** Reads an arrow's `this` while the call that wrote the arrow is still on the stack. */
  pinReceiver(fn: object): void {
    if (this.usesThis) environmentOf(fn, this.analysis!).lookUp('this');
  }

  isSiteOf(fn: object): boolean {
    return textOf(fn) === this.text;
  }

  /** Whether a straight loop, so far into a run and with so much left, has yet to show any weight. */
  isOnTrial(elapsed: number, left: number): boolean {
    const spent = this.timeInPlace + elapsed;
    return this.isStraight && (spent < TRIAL_MS || spent + left < START_MS);
  }

  isCheap(units: number): boolean {
    return this.hasRunAlone && this.unitTime * units < this.worth;
  }

  /** Notes a run of so many tasks or iterations that no thief took part in. */
  noteInPlace(duration: number, units: number): void {
    const latest = duration / units;
    this.unitTime = Math.min(latest, this.latestUnitTime);
    this.latestUnitTime = latest;
    this.timeInPlace += duration;
    this.account.timeUnshared += duration;
    this.hasRunAlone = true;
  }

  noteRound(cost: number): void {
    if (cost < this.leastRoundCost) this.leastRoundCost = cost;
    if (++this.roundsTimed >= WARM_UP_ROUNDS) this.roundCost = this.leastRoundCost;
  }

  notePace(unitTime: number): void {
    this.pace = Math.min(unitTime, this.latestPace);
    this.latestPace = unitTime;
  }

  /** @param wasWorthIt by default, as the thieves found */
  noteStolen(wasWorthIt = this.account.takeVerdict()): void {
    this.hasRunAlone = false;
    this.timeInPlace = Infinity;
    this.wasStolenInVain = !wasWorthIt;
  }

  /** Forgets that it was cheap, so that a function which cannot travel fails on every call. */
  noteRefusal(): void {
    this.hasRunAlone = false;
    this.unitTime = this.latestUnitTime = Infinity;
    this.vettedCalls = 0;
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
  if (!mayBeAsync && site.isAsync) throw asyncError();
  return site;
}

/** What a work function may do: a loop's writes come back, and only some bodies may be async. */
export type Role = 'task' | 'loop' | 'async' | 'async loop';

/** The site of a function that runs before the present call returns, or not at all. */
export function admitForNow(fn: object, label: string, role: Role = 'task'): Site {
  const site = siteOf(fn, role === 'async' || role === 'async loop');
  site.admit(fn, label, role === 'loop' || role === 'async loop');
  return site;
}

/** The site of a function that is to be run as work, now or later. */
export function admit(fn: object, label: string, role: Role = 'task'): Site {
  const site = admitForNow(fn, label, role);
  site.pinReceiver(fn);
  return site;
}
