/** Stands in for `execution/idling`, with a plain wait on the state word. */
import { CONTEXT, contextBase } from '../../../../src/memory/layout';
import { State } from '../../../../src/pool/contexts';
import { contextId, words } from '../surroundings';

export const noteIdleLoopEmpty = () => false;

export function waitForWork() {
  const own = contextBase(contextId) + CONTEXT.state;
  for (let state; (state = Atomics.load(words, own)) !== State.running;)
    Atomics.wait(words, own, state);
  return true;
}
