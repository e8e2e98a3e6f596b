import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import {
  COMMONJS_PRELUDE,
  runProgram,
  runScript,
  succeededWith,
} from '../../../../test/support/scripts';

const DEADLINE_MS = 40_000;

/** Starts a script whose output nobody reads yet. */
function start(script: string) {
  const child = spawn(process.execPath, ['-e', `${COMMONJS_PRELUDE}\n${script}`], {
    cwd: __dirname,
    env: { CONCRT_MAX_CONCURRENCY: '2' },
    timeout: DEADLINE_MS,
  });
  const status = once(child, 'exit').then(([code, signal]) => code ?? signal);
  return { stdin: child.stdin, stdout: child.stdout, stderr: child.stderr, status };
}

/** Source text: stdout goes to stderr in brackets, as a process manager sends it to a log. */
const CAPTURE = `process.stdout.write = (chunk, ...rest) =>
  process.stderr.write('[' + chunk.toString().trim() + ']');`;

/** Source text: waits for a worker in a way that the library cannot notice. */
const UNSEEN = `
  const flag = ppl.sharedArray(Int32Array, 1);
  const raise = () => { Atomics.store(flag, 0, threads.threadId); Atomics.notify(flag, 0); };
  function awaitFlag() {
    if (Atomics.wait(flag, 0, 0, 20000) === 'timed-out') throw new Error('Nobody came.');
    flag[0] = 0;
  }`;

test("the main thread's streams and console stay as they were", () => {
  const script = `
    const look = () => [process.stdout, process.stderr].flatMap((stream) => [
      ...Reflect.ownKeys(stream), stream.write, stream._write, stream._writev,
      ...stream.eventNames().flatMap((name) => stream.listeners(name)), ...Object.values(console),
    ]);
    const before = look();
    elsewhere(() => void process.stdout.write('there\\n'));
    const after = look();
    console.log(after.length === before.length && after.every((each, at) => each === before[at]));`;
  expect(runScript(script)).toEqual(succeededWith('there\ntrue\n'));
});

test('a reader that stalls holds up no thread, and then gets every line in order', async () => {
  const { stdout, stderr, status } = start(`
    const print = (from) => { for (let n = from; n < from + 2000; n++) console.log(String(n).padEnd(500)); };
    elsewhere(() => print(0));
    print(2000);
    elsewhere(() => print(4000));
    print(6000);
    setImmediate(() => console.error(process.stdout.writableLength > 0 ? 'backlog' : 'none'));`);
  expect(String(await Promise.race([once(stderr, 'data'), status]))).toBe('backlog\n');
  const lines = Array.from({ length: 8000 }, (_, n) => `${String(n).padEnd(500)}\n`);
  expect((await text(stdout)) === lines.join('')).toBe(true);
  expect(await status).toBe(0);
});

/** Source text: leaves half a line in the stream, and goes on when the pipe has room again. */
const OVERFILL = `
  console.log('x'.repeat(2 ** 22));
  console.error('full');
  require('node:fs').readSync(0, Buffer.alloc(1));`;

test.each([
  ['before the task starts', `${OVERFILL} elsewhere(() => console.log('task'));`],
  [
    'in the event loop, while the task runs',
    `${UNSEEN}
    const barrier = ppl.sharedArray(Int32Array, 1);
    ppl.createTask(() => { raise(); meet(barrier); console.log('task'); raise(); });
    awaitFlag();
    setImmediate(() => { ${OVERFILL} meet(barrier); awaitFlag(); });`,
  ],
])('a task does not cut into a line that the main thread began %s', async (_, script) => {
  const { stdin, stdout, stderr, status } = start(script);
  await Promise.race([once(stderr, 'data'), status]);
  const chunks: Buffer[] = [];
  stdout.on('data', (chunk) => chunks.push(chunk) === 1 && setImmediate(() => stdin.end('.')));
  await once(stdout, 'end');
  expect(Buffer.concat(chunks).indexOf('\ntask\n')).toBe(2 ** 22);
  expect(await status).toBe(0);
});

test.each([
  ['console.log goes on quietly', '', "console.log('line')", 0, /^$/],
  ['a bare write fails', '', "process.stdout.write('line')", 1, /EPIPE/],
  [
    "the program's listener hears",
    "process.stdout.on('error', () => process.exit(7));",
    "process.stdout.write('line')",
    7,
    /^$/,
  ],
])('once the reader has gone, as in serial code, %s', async (_, setUp, print, code, report) => {
  const { stdin, stdout, stderr, status } = start(`${setUp}
    require('node:fs').readSync(0, Buffer.alloc(1));
    const barrier = ppl.sharedArray(Int32Array, 1);
    ppl.parallelFor(0, 2, () => {
      const lines = meet(barrier) === 0 && ${code} !== 0 ? 0 : 100;
      for (let line = 0; line < lines; line++) ${print};
    });`);
  await once(stdout.destroy(), 'close');
  stdin.end('.');
  expect(await text(stderr)).toMatch(report);
  expect(await status).toBe(code);
});

test('a replaced write gets what tasks print, before whatever follows each kind of wait', () => {
  const script = `${CAPTURE} ${UNSEEN}
    const { CriticalSection, Event } = require('@concrt/scheduler');
    const { UnboundedBuffer, receive, send } = require('@concrt/agents-lite');
    const [event, lock, buffer] = [new Event(), new CriticalSection(), new UnboundedBuffer()];
    const group = new ppl.TaskGroup();
    elsewhere(() => { console.log('fork'); process.stdout.write(Buffer.from('é')); });
    console.log(1);
    const task = ppl.createTask(() => { console.log('task'); raise(); });
    for (awaitFlag(); !task.isDone(); );
    task.get();
    console.log(2);
    group.run(() => { console.log('group'); raise(); });
    awaitFlag();
    group.wait();
    console.log(3);
    for (const [name, signal, wait] of [
      ['event', () => event.set(), () => event.wait()],
      ['any', () => {}, () => Event.waitAny([event])],
      ['lock', () => {}, () => lock.withLock(() => {})],
      ['message', () => send(buffer, 1), () => receive(buffer)],
    ]) {
      ppl.createTask(() => { console.log(name); signal(); raise(); });
      awaitFlag();
      wait();
      console.log('then');
    }
    ppl.createTask(() => { console.log('async'); raise(); });
    awaitFlag();
    event.waitAsync().then(() => console.log(4));`;
  expect(runScript(script)).toEqual({
    status: 0,
    stdout: '',
    stderr:
      '[fork][é][1][task][2][group][3][event][then][any][then][lock][then][message][then][async][4]',
  });
});

test('forwarded output does not wait for its task to end', () => {
  const script = `${UNSEEN}
    process.stdout.write = (chunk) => { process.stderr.write(chunk); flag[0] = 1; Atomics.notify(flag, 0); };
    const work = () => { console.log('seen'); awaitFlag(); return threads.threadId; };
    elsewhere(work);
    ppl.createTask(work).then((thread) => console.error(thread > 0));`;
  expect(runScript(script)).toEqual({ status: 0, stdout: '', stderr: 'seen\nseen\ntrue\n' });
});

test.each([
  ['process.exit', 'process.exit(3)', 3],
  ['the end of the program', '', 0],
])('what a task has printed survives %s', (_, ending, status) => {
  const script = `${CAPTURE} ${UNSEEN}
    process.on('exit', () => console.log('exit'));
    ppl.createTask(() => { console.log('task'); raise(); });
    awaitFlag();
    ${ending}`;
  expect(runScript(script)).toEqual({ status, stdout: '', stderr: '[task][exit]' });
});

test('a replaced console gets the arguments, for as long as it is replaced', () => {
  const script = `
    class Point { x = 1; }
    const { log } = console;
    const calls = [];
    console.log = (...args) => calls.push(args);
    elsewhere(() => { console.log('%d', 1, new Point()); console.log(new WeakSet()); console.count(); });
    console.log = log;
    elsewhere(() => console.log('plain'));
    console.log('%j', calls, calls[0][2].constructor.name);
    globalThis.console = new console.Console(process.stderr);
    elsewhere(() => console.info('other'));`;
  expect(runScript(script)).toEqual({
    status: 0,
    stdout: 'plain\n[["%d",1,{"x":1}],["WeakSet { <items unknown> }"],["default: 1"]] Point\n',
    stderr: 'other\n',
  });
});

test('what everywhere replaces applies once', () => {
  const script = `
    ppl.everywhere(() => {
      const [{ log }, { write }] = [console, process.stdout];
      console.log = (line) => log('log', line);
      process.stdout.write = (chunk) => write.call(process.stdout, 'write ' + chunk);
    });
    elsewhere(() => console.log('there'));
    console.log('here');`;
  expect(runScript(script)).toEqual(succeededWith('write log there\nwrite log here\n'));
});

test("in the user's own worker, tasks print to that worker's stdout", () => {
  const files = {
    'main.cjs': `
      const { stdout } = new (require('node:worker_threads').Worker)('./inner.cjs', { stdout: true });
      require('node:stream/consumers').text(stdout).then((all) => console.log(JSON.stringify(all)));`,
    'inner.cjs': `${COMMONJS_PRELUDE}; elsewhere(() => console.log('task')); console.log('after');`,
  };
  expect(runProgram(files)).toEqual(succeededWith('"task\\nafter\\n"\n'));
});

test('a worker that has printed a long line still loads linked packages by their real paths', () => {
  const script = `
    const { createRequire } = require('node:module');
    const file = require('node:fs').realpathSync(require.resolve('@concrt/ppl'));
    const find = () => createRequire(file).resolve('@concrt/agents-lite');
    console.log(elsewhere(() => { console.log('x'.repeat(5000)); return find(); }) === find());`;
  expect(runScript(script)).toEqual(succeededWith(`${'x'.repeat(5000)}\ntrue\n`));
});
