import { runScript, succeededWith } from '../../../../test/support/scripts';

test('a worker has no copy of its own of a large buffer that it only reads', () => {
  const result = runScript(`
    const megabytes = () => Math.round(process.memoryUsage().arrayBuffers / 2 ** 20);
    const [read, shown] = [Buffer.alloc(2 ** 25, 1), Buffer.alloc(2 ** 25, 2)];
    const first = (bytes) => bytes.readUInt8(0);
    console.log(elsewhere(() => [first(read), megabytes() >= 32]));
    console.log(elsewhere(() => [Math.max(...shown.slice(0, 1)), megabytes() >= 32]));`);
  expect(result).toEqual(succeededWith('[ 1, false ]\n[ 2, true ]\n'));
});

describe('the closures that a worker makes', () => {
  /** `onWorker(fn)` runs it there, and adds whether that asked the inspector anything. */
  const SPY = `
    const spy = ppl.everywhere(() => {
      const [{ prototype }, spy] = [require('node:inspector').Session, { posts: 0 }];
      const { post } = prototype;
      prototype.post = function (...values) { spy.posts++; return post.apply(this, values); };
      return spy;
    });
    const onWorker = (fn) => elsewhere(() => {
      const before = spy.posts;
      return JSON.stringify([fn(), spy.posts > before]);
    });`;

  const run = (code: string) =>
    runScript(`${SPY}\n${code}`, { env: { CONCRT_MAX_CONCURRENCY: '4' } });

  test('move on without the inspector, with the values of that moment', () => {
    const result = run(`
      const scale = 10;
      function outer() {
        const barrier = ppl.sharedArray(Int32Array, 1);
        let late = 1;
        const tasks = [2, 3].map((n) => () => { return [meet(barrier), n * scale + late]; });
        late = 5;
        const [[one, a], [other, b]] = ppl.parallelInvoke(...tasks);
        return [one !== other, a, b, elsewhere(() => ({ late, max: Math.max(a, b) }))];
      }
      console.log(onWorker(outer));`);
    expect(result).toEqual(succeededWith('[[true,25,35,{"late":5,"max":35}],false]\n'));
  });

  test('keep their this, their strictness and their line', () => {
    const result = run(`
      const shape = { sides: 4, count() { 'use strict'; return ppl.parallelInvoke(() => 0) &&
        elsewhere(() => [this.sides, (function () { return this; })() === undefined,
          /main.cjs:\\d+/.exec(new Error().stack)[0]]); } };
      const here = JSON.stringify([shape.count(), false]);
      console.log(onWorker(() => shape.count()) === here, here.slice(0, 18));`);
    expect(result).toEqual(succeededWith('true [[4,true,"main.cjs\n'));
  });

  test('are read by the inspector where a list would run their code, or meet an unset variable', () => {
    const result = run(`
      function outer() {
        const calls = ppl.sharedArray(Int32Array, 1);
        const count = () => Atomics.add(calls, 0, 1) + 1;
        const results = [elsewhere((n = count()) => n), elsewhere(() => (count(), calls[0]))];
        results.push(elsewhere(() => (calls[0] > 5 ? unset : 'unread')));
        const unset = 1;
        return results;
      }
      console.log(onWorker(outer));`);
    expect(result).toEqual(succeededWith('[[1,2,"unread"],true]\n'));
  });
});
