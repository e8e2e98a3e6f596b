import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { COMMONJS_PRELUDE, runProgram, runScript } from '../../../../test/support/scripts';
import { succeededWith } from '../../../../test/support/scripts';

const folder = mkdtempSync(join(tmpdir(), 'concrt-trace-'));
const CONCRT_TRACE = join(folder, 'trace.json');
const readEvents = () => JSON.parse(readFileSync(CONCRT_TRACE, 'utf8')).traceEvents;

afterAll(() => rmSync(folder, { recursive: true }));

describe('a trace', () => {
  const NAME = '"],\n</script>\\ \ud800';
  const main = `const { ppl, meet, elsewhere } = require('./support.cjs');
    const { wait } = require('@concrt/scheduler');
    const [first, second, third] = [1, 1, 1].map((length) => ppl.sharedArray(Int32Array, length));
    const plain = () => meet(first);
    ppl.parallelFor(0, 2, plain);
    const wrapped = () => meet(second);
    ppl.parallelForEach([1, 2], wrapped, { partitioner: new ppl.StaticPartitioner() });
    const listed = () => meet(third);
    ppl.parallelFor(0, 2, ppl.capture(() => [meet, third], listed));
    const odd = { [${JSON.stringify(NAME)}]: () => wait(30) };
    ppl.createTask(Object.values(odd)[0]).get();
    const fourth = ppl.sharedArray(Int32Array, 1);
    const chained = () => meet(fourth);
    ppl.parallel([1, 2]).map(chained).count();
    const streamed = async (item) => item;
    ppl.parallel([1]).map(streamed).countAsync().then(() => process.exit());`;
  const support = `${COMMONJS_PRELUDE}; module.exports = { ppl, meet, elsewhere };`;
  let events;
  const spans = (cat) => events.filter((event) => event.cat === cat);

  beforeAll(() => {
    const files = { 'main.cjs': main, 'support.cjs': support };
    expect(runProgram(files, { env: { CONCRT_TRACE } })).toEqual(succeededWith(''));
    events = readEvents();
  });

  test.each([
    'plain (main.cjs:4)',
    'wrapped (main.cjs:6)',
    'listed (main.cjs:8)',
    'chained (main.cjs:13)',
  ])('has %s in two lanes', (name) => {
    const lanes = spans('task').flatMap((event) => (event.name === name ? event.tid : []));
    expect(new Set(lanes).size).toBe(2);
  });

  test('names a batch of an async chain by its function', () => {
    expect(spans('task').map(({ name }) => name)).toContain('streamed (main.cjs:15)');
  });

  test("keeps a user's name as text", () => {
    expect(spans('task').map(({ name }) => name)).toContain(`${NAME} (main.cjs:10)`);
  });

  test('has steals, blocks and copies', () => {
    expect(spans('steal')[0]).toMatchObject({ ph: 'i', args: { from: 'main' } });
    expect(spans('block').map(({ name }) => name)).toContain('wait for a Task');
    const copies = spans('copy').filter(({ args }) => args.bytes > 0);
    expect(copies.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['copy a closure out', 'copy a closure in']),
    );
  });

  test('names each lane, and its spans nest', () => {
    const all = events.filter(({ ph }) => ph === 'X');
    const named = events.filter(({ name }) => name === 'thread_name').map(({ tid }) => tid);
    expect(new Set(all.map(({ tid }) => tid))).toEqual(new Set(named));
    const crosses = (one, other) =>
      one.tid === other.tid &&
      one.ts < other.ts &&
      other.ts < one.ts + one.dur &&
      one.ts + one.dur < other.ts + other.dur;
    expect(all.filter((one) => all.some((other) => crosses(one, other)))).toEqual([]);
  });
});

test('%p gives each process a trace of its own', () => {
  const env = { CONCRT_TRACE: join(folder, 'run-%p.json') };
  const { stdout } = runScript('ppl.parallelFor(0, 1, () => {}); console.log(process.pid);', {
    env,
  });
  expect(readdirSync(folder)).toContain(`run-${stdout.trim()}.json`);
});

test.each([
  [join(folder, 'missing', 'trace.json'), 'ENOENT'],
  [folder, 'not a regular file'],
])('a trace that cannot be written is refused by name', (path, cause) => {
  const { status, stderr } = runScript('ppl.parallelFor(0, 1, () => {});', {
    env: { CONCRT_TRACE: path },
  });
  expect(status).toBe(1);
  expect(stderr).toMatch(new RegExp(`RangeError: CONCRT_TRACE is .*${cause}.*Set it to`));
  expect(existsSync(join(folder, 'missing'))).toBe(false);
});
