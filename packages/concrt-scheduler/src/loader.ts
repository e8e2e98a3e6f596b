/** How a layer's entries load its `runtime.js`. The build gives each layer a copy of this file. */
import { canRunCached, runRuntime } from './modules/code-cache';

// eslint-disable-next-line no-restricted-syntax, @typescript-eslint/no-require-imports -- an entry, whose `require` a bundler must see
module.exports = canRunCached(module) ? runRuntime(require) : require('./runtime.js');
