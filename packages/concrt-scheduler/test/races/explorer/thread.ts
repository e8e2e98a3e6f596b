/**
 * A simulated thread, as a tree of its accesses to shared memory.
 *
 * What a thread does next depends only on the values that it has read. So each step has a branch
 * for each value, and a search can go back and forth in the tree, though a function cannot be
 * paused. To grow a missing branch, the real code is run again from its start: it is fed the
 * values on the way to that branch, and then goes on alone, against a copy of the memory.
 */
export const MEMORY_WORDS = 4096;
/** The timeout of a wait that nobody notifies. Every other wait lasts until it is notified. */
export const POLL = -1;
const MAX_STEPS = 5000;

const ATOMICS = [
  'load',
  'store',
  'add',
  'sub',
  'and',
  'or',
  'exchange',
  'compareExchange',
  'notify',
] as const;
type Operation =
  (typeof ATOMICS)[number] | 'get' | 'set' | 'wait' | 'poll' | 'yield' | 'terminate' | 'end';

/** Kept up by the code that `frames.ts` adds. */
interface Stack {
  depth: number;
  limit: number;
  /** The fewest more frames with which something that was refused would not have been. */
  shortfall: number;
  /** Since the last access. */
  hasCalled: boolean;
}

const emptyStack = (): Stack => ({
  depth: 0,
  limit: Infinity,
  shortfall: Infinity,
  hasCalled: true,
});

/** All that the code of a thread can reach. */
export interface Machine {
  readonly contextId: number;
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly Atomics: typeof Atomics;
  readonly stack: Stack;
  now(): number;
  /** Stands for a long stretch of work, in which other threads may run at no cost in pre-emptions. */
  linger(): void;
  /** Stops another thread wherever V8 could: at a call, or in a wait. */
  terminate(context: number): void;
  /** Stops the thread as termination does: its `finally` blocks have no effect. */
  die(): never;
}

export interface Thread {
  readonly contextId: number;
  /** How far the thread's clock moves each time that it is read. */
  readonly tickMs: number;
  run(machine: Machine): unknown;
}

const BLIND = new Set<Operation>(['set', 'store', 'notify', 'wait', 'poll', 'yield', 'terminate']);

let stepsMade = 0;

export class Step {
  readonly id = ++stepsMade;
  /** Most steps have only one branch, so these are a list. */
  firstBranch: Step | undefined = undefined;
  readonly sibling: Step | undefined;
  followsCall = false;
  /** Of an `end`. */
  ending?: { value?: unknown; error?: Error };

  constructor(
    readonly previous: Step | undefined,
    /** What the previous step read. */
    readonly input: number,
    readonly operation: Operation,
    readonly at = 0,
    readonly operand = 0,
    readonly replacement = 0,
  ) {
    this.sibling = previous?.firstBranch;
    if (previous) previous.firstBranch = this;
  }

  branchFor(input: number) {
    let branch = this.firstBranch;
    while (branch && branch.input !== input) branch = branch.sibling;
    return branch;
  }

  /** What this step reads from its word. */
  reads(word: number) {
    return BLIND.has(this.operation) ? 0 : word;
  }

  /** What this step leaves in its word. */
  leaves(word: number) {
    const { operation, operand } = this;
    if (operation === 'add') return word + operand;
    if (operation === 'sub') return word - operand;
    if (operation === 'and') return word & operand;
    if (operation === 'or') return word | operand;
    if (operation === 'compareExchange') return word === operand ? this.replacement : word;
    return operation === 'set' || operation === 'store' || operation === 'exchange'
      ? operand
      : word;
  }
}

type Access = (operation: Operation, at: number, operand?: number, replacement?: number) => number;

const STOP = Symbol('stop');

/** For a judge, which reads the memory as it is. */
export function onlooker(memory: Int32Array): Machine {
  const machine = makeMachine({ contextId: 0, tickMs: 0 }, refuse, refuse);
  return { ...machine, words: memory as Machine['words'], Atomics };
}

function refuse(): never {
  throw new Error('A judge can only read.');
}

function makeMachine(
  { contextId, tickMs }: Omit<Thread, 'run'>,
  access: Access,
  die: () => never,
  stack = emptyStack(),
): Machine {
  const words = new Proxy({} as Machine['words'], {
    get(_, key) {
      if (key === 'fill') return Array.prototype.fill;
      return key === 'length' ? MEMORY_WORDS : access('get', +(key as string));
    },
    set: (_, key, value) => (access('set', +(key as string), value), true),
  });
  const atomics = {
    wait: (_, at, value, timeout) => access(timeout === POLL ? 'poll' : 'wait', at, value),
  };
  for (const name of ATOMICS) atomics[name] = (_, at, one, other) => access(name, at, one, other);
  let clock = 0;
  return {
    contextId,
    words,
    Atomics: atomics as never,
    now: () => (clock += tickMs),
    die,
    stack,
    linger: () => access('yield', 0),
    terminate: (context) => access('terminate', 0, context),
  };
}

/** The values that a thread had read before it came to a step. */
function inputsOf(step: Step) {
  const inputs: number[] = [];
  for (; step.previous !== undefined; step = step.previous) inputs.push(step.input);
  return inputs.reverse();
}

/**
 * Runs a thread until it ends or would sleep, and returns the first of the steps that this adds.
 * @param from the step that it has just taken; none at its start
 * @param input what that step read
 * @param memory is changed by the steps that are added
 */
export function grow(thread: Thread, from: Step | undefined, input: number, memory: Int32Array) {
  const known = from === undefined ? [] : [...inputsOf(from), input];
  let first: Step | undefined;
  let last = from;
  let taken = 0;
  let isStopped = false;
  const stack = emptyStack();

  function add(operation: Operation, at?: number, operand?: number, replacement?: number) {
    const step = new Step(last, input, operation, at, operand, replacement);
    first ??= step;
    return (last = step);
  }
  function end(ending: Step['ending']) {
    if (!isStopped) add('end').ending = ending;
    isStopped = true;
  }
  const access: Access = (operation, at, operand, replacement) => {
    if (isStopped) throw STOP;
    const { hasCalled } = stack;
    stack.hasCalled = false;
    if (taken < known.length) return known[taken++];
    if (++taken > MAX_STEPS) end({ error: new Error('The thread goes round without end.') });
    if (!(at >= 0 && at < MEMORY_WORDS)) end({ error: new Error(`There is no word ${at}.`) });
    if (isStopped) throw STOP;
    const step = add(operation, at, operand, replacement);
    step.followsCall = hasCalled;
    isStopped = operation === 'poll' || (operation === 'wait' && memory[at] === operand);
    if (isStopped) throw STOP;
    input = step.reads(memory[at]);
    memory[at] = step.leaves(memory[at]);
    return input;
  };
  const die = () => {
    end({ value: 'died' });
    throw STOP;
  };
  try {
    end({ value: thread.run(makeMachine(thread, access, die, stack)) });
  } catch (error) {
    end({ error: error as Error });
  }
  return first!;
}

/** The functions that a thread is in at a step, innermost first. */
export function stackAt(thread: Thread, step: Step) {
  const known = inputsOf(step).reverse();
  let stack: string | undefined;
  const stop = () => {
    stack ??= new Error().stack;
    throw STOP;
  };
  try {
    thread.run(makeMachine(thread, () => known.pop() ?? stop(), stop));
  } catch (error) {
    // The code may have caught the stop, and thrown something else.
    if (stack === undefined) throw error;
  }
  return Array.from(
    stack?.matchAll(/at (?:\w+\.)?([\w ]+) \(explored:/g) ?? [],
    ([, name]) => name,
  );
}
