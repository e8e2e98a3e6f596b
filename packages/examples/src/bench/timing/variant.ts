/** Runs one row's `concrt` as a remote contender: see remote.ts. */
import { createInterface } from 'node:readline';
import { rowOf } from '../rows';
import { enter } from './block';
import { runOtherBodies } from './warm-up';

async function serve(id: string): Promise<void> {
  const timeBlock = await enter(rowOf(id).prepare(), 'concrt');
  await runOtherBodies();
  console.log('ready');
  for await (const runs of createInterface(process.stdin)) {
    console.log((await timeBlock(Number(runs))).milliseconds);
  }
}

void serve(process.argv[2]);
