import { OperationTimedOutError, Scheduler } from '@concrt/scheduler';
import {
  Future,
  clone,
  describeValue,
  requireDuration,
  requireFunction,
  requireInstance,
  requireOptions,
} from '@concrt/scheduler/internal';
import { Entity, STATE, fieldsOf, nameOf } from '../core/entity';
import type { SourceBlock } from '../core/source-block';
import {
  advance,
  endingOf,
  isRunner,
  makeAgentRecord,
  portOf,
  start,
  statusOf,
  type AgentStatus,
} from './life';

/** The options of an `Agent`. */
export interface AgentOptions {
  /** Where it runs. The default is the current scheduler of whoever starts it. */
  readonly scheduler?: Scheduler;
}

/** What `Agent.waitForOne` gives. */
export interface FirstAgent {
  /** Its place in the list. */
  readonly index: number;
  /** How it ended. */
  readonly status: AgentStatus;
}

const schedulers = new WeakMap<Agent, Scheduler | undefined>();
const updated = new WeakSet<Agent>();

function endingsOf(agents: readonly Agent[], timeout: number, need: 'all' | 'any') {
  if (!Array.isArray(agents))
    throw new TypeError(`The agents must be an array, but are ${describeValue(agents)}.`);
  if (need === 'any' && agents.length === 0)
    throw new RangeError('There must be at least one agent to wait for.');
  requireDuration(timeout, 'The timeout');
  return Array.from(agents, (agent: unknown) => {
    requireInstance(agent, Agent, 'An agent');
    return endingOf(agent);
  });
}

function requireInTime(isInTime: boolean, timeout: number): void {
  if (!isInTime) throw new OperationTimedOutError(`The agents did not end within ${timeout} ms.`);
}

/** Copies an ended agent's fields back, once, and rethrows what it threw. */
function collect(agent: Agent): AgentStatus {
  const ending = endingOf(agent);
  const status = statusOf(agent);
  if (status === 'canceled' || updated.has(agent)) return status;
  const fields = ending.value() as object | undefined;
  updated.add(agent);
  agent[STATE].fieldCount = Infinity;
  if (fields === undefined) return status;
  for (const key of Object.keys(agent)) if (!(key in fields)) Reflect.deleteProperty(agent, key);
  for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(fields))) {
    Object.defineProperty(agent, key, descriptor);
  }
  return status;
}

/** Every agent's fields come back, even if one of them threw. */
function collectAll(agents: readonly Agent[]): AgentStatus[] {
  const errors: unknown[] = [];
  const statuses = agents.map((agent) => {
    try {
      return collect(agent);
    } catch (error) {
      errors.push(error);
      return 'done';
    }
  });
  if (errors.length > 0) throw errors[0];
  return statuses;
}

function collectFirst(agents: readonly Agent[]): FirstAgent {
  const index = agents.findIndex((agent) => endingOf(agent).isDone());
  return { index, status: collect(agents[index]) };
}

/**
 * An object whose `run` method runs on a worker, and talks to others through message blocks.
 * C++ `agent`. Shareable.
 *
 * Its fields are copied to the worker by `start`, are its own while it runs, and are copied back by
 * a wait. Any other thread sees them read-only, as they were when it was first shared. No enclosing
 * group or task cancels it.
 *
 * The waits block cooperatively, and unwind a caller that is canceled. They rethrow what `run`
 * threw, and throw `OperationTimedOutError` if the time runs out, or `DeadlockError`. Their `Async`
 * twins leave the event loop free.
 */
export abstract class Agent extends Entity {
  /** @throws TypeError for bad options */
  constructor(options?: AgentOptions) {
    requireOptions(options, ['scheduler'], "An Agent's options");
    if (options?.scheduler !== undefined)
      requireInstance(options.scheduler, Scheduler, 'The scheduler');
    super(makeAgentRecord());
    schedulers.set(this, options?.scheduler);
  }

  /**
   * The agent's work; it is done when this returns. C++ `agent::run`. A `run` that blocks holds a
   * thread meanwhile. An async one holds none while it awaits, and must not block.
   */
  abstract run(): unknown;

  /**
   * Schedules `run`. C++ `agent::start`. Does not block.
   * @returns false if it has been started or canceled already
   * @throws CaptureError if its class or a field cannot move to another thread
   */
  start(): boolean {
    requireFunction(this.run, "An Agent's run");
    return start(this, schedulers.get(this));
  }

  /** Ends an agent whose `run` has not begun, and says whether it did. C++ `agent::cancel`. */
  cancel(): boolean {
    if (!advance(this, ['created', 'runnable'], 'canceled')) return false;
    endingOf(this).cancel();
    return true;
  }

  /**
   * Releases the waiters now, with the fields as they are, though `run` may go on.
   * C++ `agent::done`. Does not block.
   * @returns false if it was done or canceled already
   */
  done(): boolean {
    const fields = isRunner(this) ? clone(fieldsOf(this), nameOf(this)) : undefined;
    if (!advance(this, ['created', 'runnable', 'started'], 'done')) return false;
    try {
      endingOf(this).resolve(fields);
    } catch (error) {
      // The store has filled meanwhile, and the waiters must still be released.
      endingOf(this).reject(error);
    }
    return true;
  }

  /** A snapshot. C++ `agent::status`. Does not block or throw. */
  status(): AgentStatus {
    return statusOf(this);
  }

  /** A source that keeps its latest status, and offers each to its targets. C++ `status_port`. */
  statusPort(): SourceBlock<AgentStatus> {
    return portOf(this);
  }

  /** Blocks until the agent has ended, and returns its last status. C++ `agent::wait`. */
  static wait(agent: Agent, timeout = Infinity): AgentStatus {
    return Agent.waitForAll([agent], timeout)[0];
  }

  /** `wait` as a promise. */
  static async waitAsync(agent: Agent, timeout = Infinity): Promise<AgentStatus> {
    return (await Agent.waitForAllAsync([agent], timeout))[0];
  }

  /** Blocks until all have ended, and returns their statuses. C++ `agent::wait_for_all`. */
  static waitForAll(agents: readonly Agent[], timeout = Infinity): AgentStatus[] {
    requireInTime(
      Future.wait('an Agent', endingsOf(agents, timeout, 'all'), 'all', timeout),
      timeout,
    );
    return collectAll(agents);
  }

  /** `waitForAll` as a promise. */
  static async waitForAllAsync(
    agents: readonly Agent[],
    timeout = Infinity,
  ): Promise<AgentStatus[]> {
    requireInTime(
      await Future.waitAsync('an Agent', endingsOf(agents, timeout, 'all'), 'all', timeout),
      timeout,
    );
    return collectAll(agents);
  }

  /** Blocks until one has ended, and says which. C++ `agent::wait_for_one`. */
  static waitForOne(agents: readonly Agent[], timeout = Infinity): FirstAgent {
    requireInTime(
      Future.wait('an Agent', endingsOf(agents, timeout, 'any'), 'any', timeout),
      timeout,
    );
    return collectFirst(agents);
  }

  /** `waitForOne` as a promise. */
  static async waitForOneAsync(agents: readonly Agent[], timeout = Infinity): Promise<FirstAgent> {
    requireInTime(
      await Future.waitAsync('an Agent', endingsOf(agents, timeout, 'any'), 'any', timeout),
      timeout,
    );
    return collectFirst(agents);
  }
}
