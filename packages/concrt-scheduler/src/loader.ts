/** How a layer's entries load its `runtime.js`. The build gives each layer a copy. */
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';
import { canRunCached, runCached } from './modules/code-cache';
import type { ThreadData } from './platform/threads';

const file = join(__dirname, 'runtime.js');
const given = (workerData as { concrtThread?: ThreadData } | null)?.concrtThread?.codeCache;

module.exports = canRunCached(module)
  ? runCached(file, require, given?.file === file ? given.bytes : undefined)
  : // eslint-disable-next-line @typescript-eslint/no-require-imports -- a bundler must see it
    require('./runtime.js');
