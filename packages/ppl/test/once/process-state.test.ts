import { MEET, runProgram, runScript, succeededWith } from '../../../../test/support/scripts';

/** Prints whether a function gives the same in a fork and in a task as here, and what that is. */
const COMPARE = `
async function compare(look) {
  const [task, thread] = await ppl.createTask(() => [look(), threads.threadId]);
  const views = [elsewhere(look), task, look()].map((view) => JSON.stringify(view));
  console.log(thread !== threads.threadId && new Set(views).size === 1 ? task[0] : views);
}`;

test('the time zone follows TZ', () => {
  const script = `${COMPARE}
    const look = () => [
      new Date(0).getHours(),
      new Date(0).toLocaleString('en'),
      new Intl.DateTimeFormat().resolvedOptions().timeZone,
      process.env.TZ,
    ];
    (async () => {
      for (const zone of ['UTC', 'Asia/Tokyo', 'America/New_York']) {
        process.env.TZ = zone;
        await compare(look);
      }
      delete process.env.TZ;
      await compare(() => ['unset', ...look()]);
    })();`;
  expect(runScript(script)).toEqual(succeededWith('0\n9\n19\nunset\n'));
});

test('argv and execArgv are those of the program, and follow its changes', () => {
  const script = `${COMPARE}
    const look = () => [process.argv.slice(2).join() + process.execArgv.join(), process.argv];
    (async () => {
      await compare(look);
      process.argv.push('a', 'b');
      await compare(look);
      process.argv = ['node', 'other', 'c'];
      process.execArgv.pop();
      await compare(look);
    })();`;
  expect(runScript(script, { flags: ['--no-deprecation'] })).toEqual(
    succeededWith('--no-deprecation\na,b--no-deprecation\nc\n'),
  );
});

test.each(['process.chdir', 'chdir'])('the working directory follows %s', (change) => {
  const main = `
    import { chdir } from 'node:process';
    import path from 'node:path';
    const threads = await import('node:worker_threads');
    const ppl = await import('@concrt/ppl');
    ${MEET} ${COMPARE}
    const look = () => [path.basename(process.cwd()), path.resolve('x')];
    for (const folder of ['one', '../two']) {
      ${change}(folder);
      await compare(look);
    }`;
  const files = { 'main.mjs': main, 'one/file': '', 'two/file': '' };
  expect(runProgram(files)).toEqual(succeededWith('one\ntwo\n'));
});

test.each([
  [[], '', 'plain'],
  [['--conditions=dev'], '', 'dev'],
  [['--conditions', 'dev'], '', 'dev'],
  [['-C', 'other', '-C', 'dev'], '', 'dev'],
  [[], '-C dev', 'dev'],
  [['--no-addons'], '', 'no addons'],
])('modules resolve as they do under %j and NODE_OPTIONS=%j', (flags, NODE_OPTIONS, expected) => {
  const exports = { dev: './dev.js', 'node-addons': './plain.js', default: './bare.js' };
  const files = {
    'main.cjs': `
      const threads = require('node:worker_threads');
      const ppl = require('@concrt/ppl');
      const outer = require('outer');
      ${MEET}
      console.log(outer.which(), '/', elsewhere(() => outer.which()));`,
    'node_modules/outer/index.js': "exports.which = () => require('inner');",
    'node_modules/inner/package.json': JSON.stringify({ exports }),
    'node_modules/inner/dev.js': "module.exports = 'dev';",
    'node_modules/inner/plain.js': "module.exports = 'plain';",
    'node_modules/inner/bare.js': "module.exports = 'no addons';",
  };
  expect(runProgram(files, { flags, env: { NODE_OPTIONS } })).toEqual(
    succeededWith(`${expected} / ${expected}\n`),
  );
});
