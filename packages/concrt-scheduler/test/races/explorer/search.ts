/**
 * Depth-first search of every schedule of some threads, up to a number of pre-emptions.
 *
 * A thread can be pre-empted just before and just after each atomic access. Memory is sequentially
 * consistent, as `Atomics` are. Leaving a thread that sleeps, lingers or has ended costs nothing. Schedules
 * that reach the same memory, with each thread at the same step, are followed once from there.
 */
import { Step, grow, type Thread } from './thread';

export interface Search {
  readonly threads: readonly Thread[];
  readonly memory: Int32Array;
  readonly preemptions: number;
  /** Called when no thread can move, with the step that each is at. Says what is wrong, if any. */
  judge(steps: readonly Step[]): string | undefined;
}

/** One stretch of a schedule: a thread ran until it came to a step. */
export type Turn = readonly [thread: number, step: Step];

export class Failure {
  readonly turns: Turn[] = [];
  constructor(readonly reason: string) {}
}

const { imul } = Math;

/** Half of a word's or a thread's part in a state's 53-bit hash. A collision only skips a state. */
function mix(place: number, value: number, seed: number) {
  let hash = imul(value ^ imul(place + 1, seed), 0x85ebca6b);
  hash = imul(hash ^ (hash >>> 15) ^ place, seed);
  return hash ^ (hash >>> 13);
}
const [LOW, HIGH] = [0x9e3779b1, 0xc2b2ae35];

const TERMINATED = new Step(undefined, 0, 'end');
TERMINATED.ending = { value: 'died' };

const isPlain = ({ operation }: Step) => operation === 'get' || operation === 'set';

/**
 * @returns how many schedules it covered
 * @throws Failure
 */
export function search({ threads, memory, preemptions, judge }: Search) {
  const steps = threads.map((thread) => grow(thread, undefined, 0, memory.slice()));
  const schedulesFrom = new Map<number, number>();
  /** Pairs of a word and its earlier value. */
  const undoLog: number[] = [];
  /** A bit for each thread that is inside its `wait`, and has not been notified. */
  let sleepers = 0;
  let [low, high] = [0, 0];

  function put(at: number, value: number) {
    low ^= mix(at, memory[at], LOW) ^ mix(at, value, LOW);
    high ^= mix(at, memory[at], HIGH) ^ mix(at, value, HIGH);
    memory[at] = value;
  }

  function hashOfState(current: number, budget: number) {
    const rest = (sleepers << 16) | (budget << 8) | (current + 1);
    let [one, other] = [low ^ mix(-2, rest, LOW), high ^ mix(-2, rest, HIGH)];
    for (let index = 0; index < steps.length; index++) {
      one ^= mix(-3 - index, steps[index].id, LOW);
      other ^= mix(-3 - index, steps[index].id, HIGH);
    }
    return (other >>> 11) * 2 ** 32 + (one >>> 0);
  }

  /** Looking again is of use only if one of the words that it has just read has changed. */
  function isWorthPolling(poll: Step) {
    for (let after = poll, read; (read = after.previous); after = read) {
      if (read.operation !== 'load' && read.operation !== 'compareExchange') break;
      if (memory[read.at] !== after.input) return true;
      if (read.operation === 'compareExchange') break;
    }
    return false;
  }

  const victimOf = ({ operand }: Step) => threads.findIndex((each) => each.contextId === operand);

  function canMove(index: number) {
    const step = steps[index];
    if (step.operation === 'poll') return isWorthPolling(step);
    if (step.operation === 'terminate') {
      const { followsCall, operation } = steps[victimOf(step)];
      return followsCall || operation === 'wait' || operation === 'poll' || operation === 'yield';
    }
    return step.operation !== 'end' && (sleepers & (1 << index)) === 0;
  }

  function pass(index: number, input: number) {
    const step = steps[index];
    steps[index] = step.branchFor(input) ?? grow(threads[index], step, input, memory.slice());
  }

  function take(index: number) {
    const step = steps[index];
    const word = memory[step.at];
    if (step.operation === 'wait' && word === step.operand) return void (sleepers |= 1 << index);
    const next = step.leaves(word) | 0;
    if (next !== word) {
      undoLog.push(step.at, word);
      put(step.at, next);
    }
    pass(index, step.reads(word));
    if (step.operation === 'terminate') {
      steps[victimOf(step)] = TERMINATED;
      sleepers &= ~(1 << victimOf(step));
    }
    if (step.operation !== 'notify') return;
    for (let other = 0; other < steps.length; other++) {
      if ((sleepers & (1 << other)) === 0 || steps[other].at !== step.at) continue;
      sleepers &= ~(1 << other);
      pass(other, 0);
    }
  }

  /** Runs a thread to where it can next be pre-empted, and searches on from there. */
  function run(index: number, budget: number) {
    const [before, asleep, logged] = [steps.slice(), sleepers, undoLog.length];
    let wasPlain: boolean;
    do {
      wasPlain = isPlain(steps[index]);
      take(index);
    } while (wasPlain && isPlain(steps[index]));
    const reached = steps[index];
    try {
      return visit(index, budget);
    } catch (failure) {
      if (failure instanceof Failure && failure.turns[0]?.[0] !== index) {
        failure.turns.unshift([index, reached]);
      }
      throw failure;
    } finally {
      while (undoLog.length > logged) {
        const value = undoLog.pop()!;
        put(undoLog.pop()!, value);
      }
      for (let each = 0; each < steps.length; each++) steps[each] = before[each];
      sleepers = asleep;
    }
  }

  function visit(current: number, budget: number): number {
    for (const { ending } of steps) if (ending?.error) throw new Failure(String(ending.error));
    if (current >= 0 && (!canMove(current) || steps[current].operation === 'yield')) current = -1;
    const state = hashOfState(current, budget);
    let schedules = schedulesFrom.get(state) ?? 0;
    if (schedules > 0) return schedules;
    if (current >= 0) schedules += run(current, budget);
    const left = current >= 0 ? budget - 1 : budget;
    for (let index = 0; left >= 0 && index < steps.length; index++) {
      if (index !== current && canMove(index)) schedules += run(index, left);
    }
    const verdict = schedules === 0 ? judge(steps) : undefined;
    if (verdict !== undefined) throw new Failure(verdict);
    schedulesFrom.set(state, (schedules ||= 1));
    return schedules;
  }

  return visit(-1, preemptions);
}
