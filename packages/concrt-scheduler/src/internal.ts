/**
 * What `@concrt/ppl` and `@concrt/agents-lite` build on. Not public: any of it may change in any
 * release.
 */
import './index';
import { registerOwnModule } from './marshal/locator';

export * from './arguments';
export { decode } from './marshal/decoder';
export { encode } from './marshal/encoder';
export { registerOwnModule };
export { registerShareable } from './marshal/shareable';
export { clone } from './marshal/transfer';
export { words } from './memory/arena';
export { bindHandle } from './memory/handles';
export { stopThreads } from './memory/manager-link';
export { allocate, release, retain } from './memory/records';
export { withSpinLock } from './memory/spin-lock';
export { forkJoin, forkPair } from './scheduling/fork-join';
export { Group, type TaskGroupStatus } from './scheduling/group';
export { runLoop } from './scheduling/loop';
export { consume, holdSlot, replaceSlot } from './marshal/slot';
export { MAX_CONTEXTS } from './memory/layout';
export { contextCount } from './pool/contexts';
export { concurrency } from './scheduling/attachment';
export { runDetached } from './scheduling/detached';
export { currentContextId } from './scheduling/settings';
export { WAS_CANCELED, underToken } from './scheduling/shield';
export { admit } from './scheduling/site';
export { tokenFrom } from './sync/cancellation-token';
export { trackResult, type ThreadResult } from './scheduling/thread-results';

registerOwnModule(__filename);
