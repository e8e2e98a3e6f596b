import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MEET, runProgram, runScript, succeededWith } from '../../../../test/support/scripts';

const ROOT = join(__dirname, '../../../..');

/** Source text: says whether this thread has enabled the debugger. Needs `require`. */
const SPY = `
  const { prototype } = require('node:inspector').Session;
  const { post } = prototype;
  let usedDebugger = false;
  prototype.post = function (method, ...rest) {
    usedDebugger ||= method === 'Debugger.enable';
    return post.call(this, method, ...rest);
  };`;

const COMMONJS = `const threads = require('node:worker_threads');
  const ppl = require('@concrt/ppl');
  ${MEET}${SPY}`;

const MODULE = `import { createRequire } from 'node:module';
  import threads from 'node:worker_threads';
  import * as ppl from '@concrt/ppl';
  const require = createRequire(import.meta.url);
  ${MEET}${SPY}`;

/** Its result shows whether the copy was strict code, and which file it was taken to be in. */
const PROBE = `function probe() {
  return [this === undefined, /\\w+\\.\\w+(?=:\\d)/.exec(new Error().stack)[0]].join();
}`;
const LATER_PROBE = `\nexports.probe = ${PROBE}`;
const REPORT = 'console.log(elsewhere(() => probe()), usedDebugger);';

describe("a function's script", () => {
  test('is found on disk, for CommonJS', () => {
    const result = runProgram({
      'main.cjs': `${COMMONJS} const { probe } = require('./helper.cjs'); ${REPORT}`,
      'helper.cjs': LATER_PROBE,
    });
    expect(result).toEqual(succeededWith('false,helper.cjs false\n'));
  });

  test('is found on disk, for an ES module that only a computed import names', () => {
    const result = runProgram({
      'main.mjs': `${MODULE} const { probe } = await import('./help' + 'er.mjs'); ${REPORT}`,
      'helper.mjs': `\uFEFF// \u00e9\r\n\r\nexport ${PROBE}`,
    });
    expect(result).toEqual(succeededWith('true,helper.mjs false\n'));
  });

  test('is not taken for another file with the same function in the same place', () => {
    const result = runProgram({
      'main.cjs': `${COMMONJS} require('./one.cjs'); const { probe } = require('./other.cjs'); ${REPORT}`,
      'one.cjs': LATER_PROBE,
      'other.cjs': `'use strict';${LATER_PROBE}`,
    });
    expect(result).toEqual(succeededWith('true,other.cjs true\n'));
  });

  test('is not read from a file that has changed since it was loaded', () => {
    const result = runProgram({
      'main.cjs': `${COMMONJS} const { probe } = require('./helper.cjs');
        require('node:fs').writeFileSync('helper.cjs', ${JSON.stringify(LATER_PROBE)}); ${REPORT}`,
      'helper.cjs': `'use strict';${LATER_PROBE}`,
    });
    expect(result).toEqual(succeededWith('true,helper.cjs true\n'));
  });

  test('is not read from disk under a hook on require', () => {
    const result = runProgram({
      'main.cjs': `${COMMONJS}
        require.extensions['.js'] = (module, file) =>
          module._compile("'use strict';" + require('node:fs').readFileSync(file), file);
        const { probe } = require('./helper.js'); ${REPORT}`,
      'helper.js': LATER_PROBE,
    });
    expect(result).toEqual(succeededWith('true,helper.js true\n'));
  });

  test('is not read from disk under a hook on import', () => {
    const result = runProgram({
      'main.mjs': `${MODULE} require('node:module').register('./hooks.mjs', import.meta.url);
        const { probe } = await import('./helper.mjs'); ${REPORT}`,
      'hooks.mjs': 'export const load = (url, context, next) => next(url, context);',
      'helper.mjs': `export ${PROBE}`,
    });
    expect(result).toMatchObject({ status: 0, stdout: 'true,helper.mjs true\n' });
  });
});

describe('the code cache', () => {
  const PROGRAM = `
    ${COMMONJS}
    class Scaler {
      factor = 6;
      run() { return ppl.parallelTransform([7], (n) => n * this.factor); }
    }
    console.log(new Scaler().run(), elsewhere(() => 1), require(process.env.RUNTIME).mark);`;

  /** Runs the program on a copy of the built packages, which lies elsewhere than their build did. */
  function runMoved(change: (runtime: string) => void, flags: string[] = []) {
    const folder = mkdtempSync(join(tmpdir(), 'concrt moved-'));
    const installed = (name: string) => join(folder, 'node_modules', name);
    try {
      for (const name of ['@concrt/scheduler', '@concrt/ppl'])
        for (const part of ['dist', 'package.json'])
          cpSync(join(ROOT, 'node_modules', name, part), join(installed(name), part), {
            recursive: true,
          });
      for (const name of ['acorn', 'eslint-scope', 'js-tokens'])
        symlinkSync(join(ROOT, 'node_modules', name), installed(name), 'junction');
      change(installed('@concrt/scheduler/dist/runtime.js'));
      writeFileSync(join(folder, 'main.cjs'), PROGRAM);
      const env = {
        RUNTIME: installed('@concrt/scheduler/dist/loader.js'),
        CONCRT_CHECK: '1',
      };
      const main = `require(${JSON.stringify(join(folder, 'main.cjs'))});`;
      return runProgram({ 'start.cjs': main }, { env, flags });
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  test('serves packages that have been moved', () => {
    expect(runMoved(() => {})).toEqual(succeededWith('[ 42 ] 1 undefined\n'));
  });

  test('gives way to a file that has been edited, even to the same length', () => {
    const edit = (runtime: string) => {
      const mark = 'exports.mark = 1;';
      let spare = mark.length;
      const dedent = (start: string) => (spare-- > 0 ? '\n' : start);
      writeFileSync(runtime, readFileSync(runtime, 'utf8').replace(/\n /g, dedent) + mark);
    };
    expect(runMoved(edit)).toEqual(succeededWith('[ 42 ] 1 1\n'));
  });

  test('gives way to other V8 flags', () => {
    expect(runMoved(() => {}, ['--no-opt'])).toEqual(succeededWith('[ 42 ] 1 undefined\n'));
  });

  test('lets code that work evaluates use import()', () => {
    const result = runScript(`
      ppl.createTask(async () => (await new Function('return import("node:path")')()).posix.sep)
        .then(console.log);`);
    expect(result).toEqual(succeededWith('/\n'));
  });
});

describe("Node's lazy globals", () => {
  test('are not loaded by a first call, on either thread', () => {
    const result = runScript(`
      const hasFetch = () => [process.moduleLoadList.some((part) => part.includes('undici'))];
      elsewhere(hasFetch);
      console.log(elsewhere(hasFetch), hasFetch());`);
    expect(result).toEqual(succeededWith('[ false ] [ false ]\n'));
  });

  test('are refused by name when one is first made after the first call', () => {
    const result = runScript(`
      const show = (value) => elsewhere(() => String([value]));
      console.log(show(1));
      for (const value of [new Headers(), new ReadableStream()])
        try { show(value); } catch (error) { console.log(error.name); }`);
    expect(result).toEqual(succeededWith('1\nCaptureError\nCaptureError\n'));
  });
});
