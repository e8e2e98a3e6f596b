/** Prints the peak megabytes of a process that runs one row's `concrt` once. */
import { rowOf } from '../rows';
import { enter } from './block';
import { runOtherBodies } from './warm-up';

async function weigh(id: string): Promise<void> {
  const contest = rowOf(id).prepare();
  if (contest.weigh) return console.log(contest.weigh());
  const timeBlock = await enter(contest, 'concrt');
  await runOtherBodies();
  await timeBlock(1);
  console.log(process.resourceUsage().maxRSS / 1024);
}

void weigh(process.argv[2]);
