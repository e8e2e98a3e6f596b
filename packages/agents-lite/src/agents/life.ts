/** An agent's record, and its way from created to done. */
import { capture, type Scheduler } from '@concrt/scheduler';
import {
  Future,
  allocate,
  consume,
  defineRecord,
  encode,
  field,
  release,
  retain,
  spawn,
  traits,
} from '@concrt/scheduler/internal';
import { OverwriteBuffer } from '../blocks/overwrite-buffer';
import {
  ENTITY_FIELDS,
  STATE,
  define,
  entityOf,
  fieldsOf,
  nameOf,
  type Entity,
} from '../core/entity';
import { Envelope } from '../core/message';
import { outboxOf } from '../core/source-block';
import { asend } from '../send';

/** C++ `agent_status`. */
export type AgentStatus = 'created' | 'runnable' | 'started' | 'done' | 'canceled';

const STATUSES: readonly AgentStatus[] = ['created', 'runnable', 'started', 'done', 'canceled'];

const AGENT = defineRecord({
  ...ENTITY_FIELDS,
  /** A future for its last fields. */
  ending: field.link('its maker'),
  /** The block of its statuses. */
  port: field.link('its maker'),
  /** A blob of each status, so that moving on needs no room in the store. */
  statuses: field.link('its maker', STATUSES.length),
  /** A blob. */
  firstFields: field.link('start; the worker takes it'),
  /** An index into `STATUSES`. */
  status: field.word("under the port's lock, so that the port has them in order"),
});

type Runnable = Entity & { run(): unknown };

export function makeAgentRecord(): number {
  const port = new OverwriteBuffer<AgentStatus>();
  asend(port, 'created');
  const record = allocate(AGENT);
  try {
    AGENT.port.set(record, retain(define(port)));
    AGENT.ending.set(record, Future.create().record);
    STATUSES.forEach((status, index) =>
      AGENT.statuses.set(record + index, encode(status, 'status')),
    );
    return record;
  } catch (error) {
    release(record);
    throw error;
  }
}

export const endingOf = (agent: Entity): Future =>
  new Future(AGENT.ending.get(agent[STATE].record), agent);

export const portOf = (agent: Entity): OverwriteBuffer<AgentStatus> =>
  entityOf(AGENT.port.get(agent[STATE].record)) as OverwriteBuffer<AgentStatus>;

/** Moves an agent on, if it is in one of the given statuses. The port's first ring holds them all. */
export function advance(agent: Entity, from: readonly AgentStatus[], to: AgentStatus): boolean {
  const outbox = outboxOf(portOf(agent));
  const { record } = agent[STATE];
  const hasMoved = outbox.locked(() => {
    if (!from.includes(STATUSES[AGENT.status.get(record)])) return false;
    AGENT.status.store(record, STATUSES.indexOf(to));
    outbox.insert(new Envelope(0, AGENT.statuses.get(record + STATUSES.indexOf(to)), 0));
    return true;
  });
  outbox.announce();
  return hasMoved;
}

export function statusOf(agent: Entity): AgentStatus {
  // A worker that was lost had no chance to say so.
  if (endingOf(agent).isDone()) advance(agent, ['runnable', 'started'], 'done');
  return STATUSES[AGENT.status.load(agent[STATE].record)];
}

/** The object that `run` is called on: unlike the thread's shared one, it owns its fields. */
const runners = new WeakSet<Entity>();

export const isRunner = (agent: Entity): boolean => runners.has(agent);

export function live(agent: Entity, prototype: object): unknown {
  const blob = AGENT.firstFields.exchange(agent[STATE].record, 0);
  if (!advance(agent, ['runnable'], 'started')) return release(blob);
  const runner = Object.create(prototype, { [STATE]: { value: agent[STATE] } }) as Runnable;
  runners.add(runner);
  const end = () => advance(agent, ['started'], 'done');
  let pending: unknown;
  try {
    Object.defineProperties(runner, Object.getOwnPropertyDescriptors(consume(blob)));
    pending = runner.run();
    return pending instanceof Promise
      ? pending.then(() => fieldsOf(runner)).finally(end)
      : fieldsOf(runner);
  } finally {
    if (!(pending instanceof Promise)) end();
  }
}

/** @throws CaptureError if the agent's class or a field cannot travel; it is then still created */
export function start(agent: Runnable, scheduler: Scheduler | undefined): boolean {
  if (statusOf(agent) !== 'created') return false;
  const prototype = Object.getPrototypeOf(agent) as object;
  const work = capture(
    () => [live, agent, prototype],
    () => live(agent, prototype),
  );
  const body = spawn(work, {
    result: 'eventual',
    observer: 'holders',
    isAsync: traits.looksAsync(agent.run),
    scheduler: scheduler?.record,
    isDeferred: true,
  });
  try {
    // All that can fail comes before the status changes. A body that never starts decides nothing.
    endingOf(agent).follow(body, 'copy');
    const fields = encode(fieldsOf(agent), nameOf(agent));
    if (!advance(agent, ['created'], 'runnable')) {
      release(fields);
      return false;
    }
    AGENT.firstFields.set(agent[STATE].record, fields);
    body.start();
    return true;
  } finally {
    body.release();
  }
}
