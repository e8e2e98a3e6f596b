/**
 * Runs a server in a process of its own, so that its event loop and memory are its alone, and so
 * that this one, which loads and checks it, can still give a verdict if it hangs.
 */
import { Client } from './client';
import { healthFaults } from './health';
import { Load } from './load';
import { progressLine, summary } from './report';
import { ServerProcess } from './server-process';

/** Far more than any answer needs, since it is there to find hangs. */
const DEADLINE_MS = 20_000;
const PROGRESS_MS = 60_000;

async function faultsOf(server: ServerProcess, seconds: number, seed: number): Promise<string[]> {
  const client = new Client(await server.port(), DEADLINE_MS);
  const load = new Load(client);
  const progress = setInterval(() => {
    // A failure also ends the load, and the last reading then reports it.
    server.read().then(
      (reading) => console.log(progressLine(load, reading)),
      () => {},
    );
  }, PROGRESS_MS);
  await load.run(seconds, seed, server.ended);
  clearInterval(progress);
  client.close();

  const last = await server.read();
  console.log(summary(load, server.samples, last));
  const faults = healthFaults(server.samples, last.sample.seconds, last.delay.p99);
  for (const outcome of ['wrong', 'missing'])
    if (load.count(outcome) > 0)
      faults.push(`Answers that were ${outcome}: ${load.count(outcome)}.`);
  if (last.queuedTasks !== 0) faults.push(`Tasks left in the queue: ${last.queuedTasks}.`);
  await server.close().catch((error: Error) => faults.push(error.message));
  return faults;
}

/** Prints the figures and any faults, and says whether there were none. */
export async function stressServer(seconds: number, seed: number): Promise<boolean> {
  const server = new ServerProcess(DEADLINE_MS);
  const faults = await faultsOf(server, seconds, seed).catch((error: Error) => [error.message]);
  server.kill();
  if (faults.length === 0) console.log('Passed.');
  else console.error(`Seed ${seed} failed. ${faults.join(' ')}`);
  return faults.length === 0;
}
