/** What a row of the benchmark is made of. */

export type Run = () => unknown;

/**
 * Each contender's name, with a function that sets it up. Only the ones that run are set up. The
 * first is the baseline, `concrt` is the plain code, and `listed` is that with `capture` lists.
 */
export type Contenders = Record<string, () => Run | Promise<Run>>;

export interface Contest {
  readonly contenders: Contenders;
  /** Spoils the output before each block, so that a block which does nothing fails the check. */
  reset?(): void;
  /** Throws unless a run's result, and whatever its block wrote, is right. */
  check(result: unknown, contender: string): void;
  /** For a whole program: the peak megabytes of one run of concrt's. */
  weigh?(): number;
  /** For a run that times a part of itself: the milliseconds that its result reports. */
  timeOf?(result: unknown): number;
}

/** A contender's speed against another's. It is concrt's, unless `of` names another. */
export type SpeedGoal = { readonly of?: string; readonly versus: string } & (
  { readonly atLeast: number } | { readonly timesSlowerAtMost: number }
);

/** A speed, or concrt's time, its peak memory, or its use of a core when idle. */
export type Goal =
  | SpeedGoal
  | { readonly millisecondsBelow: number }
  | { readonly megabytesAtMost: number }
  | { readonly idleCpuPercentBelow: number };

export interface Row {
  readonly id: string;
  readonly title: string;
  /**
   * - `program`: each run is a new process, whose work serial code could do as well.
   * - `loop`: warm work that must keep pace with its baseline, on any number of threads.
   * - `cost`: the warm cost of one fork, task or call.
   * - `start`: the cost of a start, in a new process.
   */
  readonly kind: 'program' | 'loop' | 'cost' | 'start';
  /** It is left out of the quick default. */
  readonly isExtra?: boolean;
  /** How many blocks of each contender count, in the quick form. */
  readonly blocks: number;
  /** How many runs a block has, back to back, where that is not 1. Each must write the same. */
  readonly runsPerBlock?: number;
  /** How many units of work a run holds, if not 1. A contender that is not named has concrt's. */
  readonly units?: Readonly<Record<string, number>>;
  readonly goals: readonly Goal[];
  /** onetbb.cpp has a row of this id. */
  readonly isInCpp?: boolean;
  /** Its callers await it, so the main thread's share of the time is worth showing. */
  readonly isAwaited?: boolean;
  /** For the estimate: how many loops it runs one after another, or that it is a recursion. */
  readonly span?: number | 'recursion';
  prepare(): Contest;
}

/** What to measure of a row. */
export interface Plan {
  readonly blocks: number;
  /** Which of the `VARIANTS` run. */
  readonly variants: readonly string[];
  /** The compiled onetbb.cpp, if it runs. */
  readonly cppProgram?: string;
}

/** Milliseconds for one unit. */
export interface Timing {
  /** The median of the blocks' means. */
  readonly median: number;
  /** The very first run. */
  readonly first: number;
  /** How much of `median` the main thread was busy for. */
  readonly mainThread?: number;
  /** The blocks' interquartile range, as a fraction of the median. */
  readonly spread: number;
}

export type Timings = Record<string, Timing>;

export interface Measurement {
  readonly timings: Timings;
  readonly peakMegabytes?: number;
  readonly idleCpuPercent?: number;
}

/** A row's measurement from each run of the benchmark. */
export type Result = readonly Measurement[];

/** Milliseconds until a loop's caller starts on it, and from then until a second thread does. */
export interface HandOver {
  readonly sharing: number;
  readonly joining: number;
}
