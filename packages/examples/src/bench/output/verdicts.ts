/** Whether a row meets its goals. */
import type { Goal, Result, Row } from '../row';
import { ALONE } from '../variants';
import { contendersOf, digits, duration, figure, speedOf, timeOf } from './figures';

/** Past the first call, no loop may take more than this many times its serial time. */
const PACE = 1.1;

export interface Verdict {
  readonly contender: string;
  readonly isMet: boolean;
  readonly measured: string;
  readonly target: string;
}

/** Gives nothing if the goal's figure was not measured. */
function judge(goal: Goal, result: Result): Verdict[] {
  const contender = ('of' in goal && goal.of) || 'concrt';
  const verdict = (
    value: number | undefined,
    describe: (value: number) => string,
    target: string,
    isMet: (value: number) => boolean,
  ): Verdict[] =>
    value === undefined
      ? []
      : [{ contender, isMet: isMet(value), measured: describe(value), target }];

  if ('idleCpuPercentBelow' in goal) {
    return verdict(
      figure(result, (run) => run.idleCpuPercent),
      (percent) => `${digits(percent)}% of a core when idle`,
      `< ${goal.idleCpuPercentBelow}%`,
      (percent) => percent < goal.idleCpuPercentBelow,
    );
  }
  if ('megabytesAtMost' in goal) {
    return verdict(
      figure(result, (run) => run.peakMegabytes),
      (megabytes) => `${digits(megabytes)} MB`,
      `≤ ${goal.megabytesAtMost} MB`,
      (megabytes) => megabytes <= goal.megabytesAtMost,
    );
  }
  if ('millisecondsBelow' in goal) {
    return verdict(
      timeOf(result, contender),
      duration,
      `< ${duration(goal.millisecondsBelow)}`,
      (time) => time < goal.millisecondsBelow,
    );
  }
  if ('atLeast' in goal) {
    return verdict(
      speedOf(result, contender, goal.versus),
      (speed) => `${digits(speed)}× the speed of ${goal.versus}`,
      `≥ ${goal.atLeast}`,
      (speed) => speed >= goal.atLeast,
    );
  }
  return verdict(
    speedOf(result, goal.versus, contender),
    (times) => `${digits(times)}× the time of ${goal.versus}`,
    `≤ ${goal.timesSlowerAtMost}`,
    (times) => times <= goal.timesSlowerAtMost,
  );
}

/** A loop must keep pace on one thread, and on all of them unless it has a goal of its own. */
function paceGoals({ kind, goals }: Row, versus: string): Goal[] {
  if (kind !== 'loop') return [];
  const hasOwn = goals.some((goal) => 'versus' in goal && goal.versus === versus && !goal.of);
  return (hasOwn ? [ALONE] : ['concrt', ALONE]).map((of) => ({
    of,
    versus,
    timesSlowerAtMost: PACE,
  }));
}

export function verdicts(row: Row, result: Result): Verdict[] {
  const goals = [...row.goals, ...paceGoals(row, contendersOf(result)[0])];
  return goals.flatMap((goal) => judge(goal, result));
}
