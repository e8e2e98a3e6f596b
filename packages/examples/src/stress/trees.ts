/**
 * Runs random task trees with throws, cancels, locks and messages at concurrency 1, 2 and 4, and
 * checks each against a serial model.
 */
import { deepStrictEqual } from 'node:assert';
import { Scheduler } from '@concrt/scheduler';
import { runTree } from './run-tree';
import { model } from './tree';

const CONCURRENCIES = [1, 2, 4];
const DEPTH = 4;
const MEMORY_READINGS = 6;
const MAX_CONTEXTS = 150;

/** @throws AssertionError at the first tree that does not match */
export function stressTrees(seconds: number, firstSeed: number): void {
  for (const maxConcurrency of CONCURRENCIES) {
    const scheduler = Scheduler.create({ maxConcurrency, maxContexts: MAX_CONTEXTS });
    const duration = (seconds * 1000) / CONCURRENCIES.length;
    const deadline = performance.now() + duration;
    let seed = firstSeed;
    const megabytes: number[] = [];
    for (; performance.now() < deadline; seed++) {
      const part = Math.floor(MEMORY_READINGS * (1 - (deadline - performance.now()) / duration));
      megabytes[part] = Math.round(process.memoryUsage.rss() / 2 ** 20);
      try {
        deepStrictEqual(
          scheduler.run(() => runTree(seed, DEPTH)),
          model(seed, DEPTH),
        );
      } catch (error) {
        console.error(`Seed ${seed} failed at concurrency ${maxConcurrency}.`);
        throw error;
      }
    }
    const { steals } = scheduler.stats();
    console.log(
      `Concurrency ${maxConcurrency}: ${seed - firstSeed} trees matched, with ${steals} steals.`,
    );
    console.log(`  Memory as it went: ${Object.values(megabytes).join(', ')} MB.`);
    scheduler.release();
  }
  console.log(`Peak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB.`);
}
