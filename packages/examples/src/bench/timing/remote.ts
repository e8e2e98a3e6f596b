/**
 * A contender in another process, which takes its turns among the rest. That process prints a line
 * once it is ready. Then, for each line of input that gives a number of runs, it times a block and
 * prints the mean in milliseconds. It ends with its input, or at once if a result is wrong.
 */
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { TimeBlock } from './block';

export async function enterRemote(
  [file, ...args]: readonly string[],
  env?: NodeJS.ProcessEnv,
): Promise<TimeBlock> {
  const child = spawn(file, args, {
    env: { ...process.env, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async (): Promise<string> => {
    const { done, value } = await lines.next();
    if (done) throw new Error(`A contender failed: ${file} ${args.join(' ')}`);
    return value;
  };
  await nextLine();
  return async (runs) => {
    child.stdin.write(`${runs}\n`);
    return { milliseconds: Number(await nextLine()) };
  };
}
