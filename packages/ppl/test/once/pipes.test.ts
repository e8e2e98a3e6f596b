/** `parallel.lines` on what is no regular file, and on one of over 4 GB. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { runProgram, succeededWith } from '../../../../test/support/scripts';

const onUnix = process.platform === 'win32' ? test.skip : test;

function start(code: string) {
  const script = `import { parallel } from '@concrt/ppl'; const lines = parallel.lines('/dev/stdin'); ${code}`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], {
    cwd: __dirname,
    stdio: ['pipe', 'pipe', 'inherit'],
    timeout: 30_000,
  });
  return { child, output: createInterface(child.stdout)[Symbol.asyncIterator]() };
}

onUnix('a blocking chain reads standard input', async () => {
  const { child, output } = start('console.log(lines.map((line) => line.length).sum());');
  child.stdin.end(
    Buffer.from(`\ufeff${'é😀\r\n'.repeat(50_000)}${'x'.repeat(2e6)}\rlast`, 'utf16le'),
  );
  expect((await output.next()).value).toBe('2150004');
});

onUnix('each line of a slow pipe is given at once, and a break lets the program end', async () => {
  const { child, output } = start(`
    for await (const line of lines.map((text) => text.toUpperCase())) {
      console.log(line);
      if (line === 'END') break;
    }`);
  const exit = once(child, 'exit');
  // A line end and a character each lie across two writes.
  const writes = ['one\r', '\ntwo\n\xc3', '\xa9\n', 'end\n'];
  const results: string[] = [];
  for (const text of writes) {
    child.stdin.write(Buffer.from(text, 'latin1'));
    results.push((await output.next()).value);
  }
  expect([results, await exit]).toEqual([
    ['ONE', 'TWO', 'É', 'END'],
    [0, null],
  ]);
});

onUnix('a file of 5 GB with no line end is refused after its first 64 MB', () => {
  const script = `
    const fs = require('node:fs');
    fs.writeFileSync('sparse', 'first\\nsecond');
    fs.truncateSync('sparse', 5 * 2 ** 30);
    try { require('@concrt/ppl').parallel.lines('sparse', { encoding: 'utf-8' }).count(); }
    catch (error) { console.log(error.message.replace(/ of .*? is /, ' is ').split('.')[0]); }`;
  expect(runProgram({ 'main.cjs': script })).toEqual(
    succeededWith('The line that starts at byte 6 is longer than 67108864 bytes\n'),
  );
});

test('a light chain over a short list starts no thread', () => {
  const script = `
    const { parallel } = require('@concrt/ppl');
    const sum = parallel([1, 2, 3]).map((n) => n * 2).filter((n) => n > 2).sum();
    console.log(sum, require('@concrt/scheduler').CurrentScheduler.get().stats().threadsStarted);`;
  expect(runProgram({ 'main.cjs': script })).toEqual(succeededWith('10 0\n'));
});
