import { Agent, receive, tryReceive } from '@concrt/agents-lite';

export const DEADLINE = 30_000;

export const take = (source) => receive<never>(source, { timeout: DEADLINE });

export const takeMany = (source, length) => Array.from({ length }, () => take(source));

/** What a queue has ready. */
export function drain(source) {
  const values: unknown[] = [];
  for (let value; (value = tryReceive(source)) !== undefined;) values.push(value);
  return values;
}

export const upTo = (length) => Array.from({ length }, (_, index) => index);

export function runAll(agents: Agent[]) {
  for (const agent of agents) agent.start();
  return Agent.waitForAll(agents, 2 * DEADLINE);
}
