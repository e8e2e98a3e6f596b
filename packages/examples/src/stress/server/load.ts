/** Sends the traffic on time, and keeps count of how it was answered. */
import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from './client';
import { judge } from './judge';
import { KINDS, MAX_QUEUED_TASKS, ROUND_MS, roundOf, type Kind, type Request } from './traffic';

/** So that only a burst can fill the queue, however slow the machine is. */
const MOST_IN_FLIGHT = MAX_QUEUED_TASKS - 8;
const FAULTS_PRINTED = 20;

export interface Tally {
  readonly outcomes: Map<string, number>;
  /** Nanoseconds from a request to the end of its answer. */
  readonly latency: RecordableHistogram;
}

export class Load {
  readonly tallies = new Map<Kind, Tally>(
    KINDS.map((kind) => [kind, { outcomes: new Map(), latency: createHistogram() }]),
  );
  readonly #steady = new Set<Promise<void>>();
  readonly #bursting = new Set<Promise<void>>();
  #sentInBursts = 0;

  constructor(private readonly client: Pick<Client, 'ask'>) {}

  /** How many requests have ended in this way, or in any. */
  count(outcome?: string): number {
    return [...this.tallies.values()]
      .flatMap(({ outcomes }) => [...outcomes])
      .reduce((sum, [each, count]) => (each === (outcome ?? each) ? sum + count : sum), 0);
  }

  /** Sends whole rounds until the time is up or `stop` aborts, and then awaits their answers. */
  async run(seconds: number, seed: number, stop: AbortSignal): Promise<void> {
    const end = performance.now() + seconds * 1000;
    for (let round = 0; performance.now() < end && !stop.aborted; round++) {
      const start = performance.now();
      for (const request of roundOf(seed, round)) {
        const early = start + request.at - performance.now();
        if (early > 0) await sleep(early);
        while (this.#steady.size >= MOST_IN_FLIGHT) await Promise.race(this.#steady);
        if (!stop.aborted) this.send(request);
      }
      await Promise.all([
        sleep(Math.max(0, start + ROUND_MS - performance.now()) + 1),
        ...this.#bursting,
      ]);
    }
    await this.answered();
  }

  send(request: Request): void {
    const inFlight = request.kind === 'burst' ? this.#bursting : this.#steady;
    const exchange = this.#exchange(request).then(() => void inFlight.delete(exchange));
    inFlight.add(exchange);
    if (request.kind === 'burst') this.#sentInBursts++;
  }

  async answered(): Promise<void> {
    await Promise.all([...this.#steady, ...this.#bursting]);
  }

  async #exchange(request: Request): Promise<void> {
    const [sent, sentInBursts] = [process.hrtime.bigint(), this.#sentInBursts];
    const wasBursting = this.#bursting.size > 0;
    const answer = await this.client.ask(request);
    const { outcomes, latency } = this.tallies.get(request.kind)!;
    latency.record(process.hrtime.bigint() - sent + 1n);
    const metBurst = wasBursting || this.#sentInBursts > sentInBursts;
    const { outcome, fault } = judge(request, answer, metBurst);
    outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1);
    if (fault && this.count(outcome) <= FAULTS_PRINTED) console.error(fault);
  }
}
