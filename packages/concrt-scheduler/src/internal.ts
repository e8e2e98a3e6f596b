/**
 * What `@concrt/ppl` and `@concrt/agents-lite` build on. Not public: any of it may change in any
 * release. `docs/layers.md` explains each group.
 */
import { registerLayer } from './base/layers';
import './index';

// Layers
export { stopThreads } from './execution/event-loop';
export { runtime } from './layers/runtime';
export { registerLayer };

// Arguments
export {
  describeValue,
  requireDuration,
  requireFunction,
  requireInstance,
  requireInteger,
  requireOptions,
} from './base/arguments';

// Records
export * as field from './layers/fields';
export { allocateCollecting } from './layers/records';
export { Table } from './layers/table';
export { defineRecord } from './memory/fields';
export { allocate, release, retain } from './memory/records';

// Handles
export type { ThreadResult } from './context/thread-results';
export { Cargo } from './identity/cargo';
export { Handle, keepingAlive } from './identity/handle';
export { handleFor, type Sharing } from './identity/sharing';
export { bindHandle } from './memory/handles';
export { isShared } from './values/classify';

// Copies
export { Copy } from './copies/copy';
export { decode } from './marshal/decoder';
export { encode } from './marshal/encoder';
export { consume } from './marshal/slot';
export { clone } from './marshal/transfer';

// Work functions
export { Template } from './closure/template';
export { traits } from './layers/traits';
export { admit, requireSynchronous } from './sharing/site';

// Scopes
export { forkMany, forkPair } from './forks/fork-join';
export { underToken, withTicker } from './forks/nested-scopes';
export { Group } from './groups/group';
export { runLoop } from './loops/loop';
export { runSlicedLoop } from './loops/sliced-loop';
export { tokenFrom } from './sync/cancellation-token';

// Spawning
export { reportUnobserved } from './context/unobserved';
export { FutureHandle } from './identity/handle';
export { Future } from './spawning/future';
export { spawn } from './spawning/spawn';

registerLayer('@concrt/scheduler/internal', module);
