/** What `surroundings.ts` lacks, or has too simply, for a thread that forks, spawns and runs jobs. */
import { OUTCOME, OutcomeKind } from '../../../src/completion/outcome';
import { errorForLoss } from '../../../src/context/scope';
import { decode, encode } from './stand-ins/codec';
import { nothing, no, unexpected, words } from './surroundings';

export * from './surroundings';
export * from './stand-ins/codec';
export { attachedScheduler as currentScheduler } from '../../../src/pool/parking';

const zero = () => 0;

/** Its work never looks small, and so is offered whenever a processor is idle. */
const site = {
  cost: 0,
  worth: 0,
  account: {
    cost: 0,
    credit: 0,
    record: 0,
    add: nothing,
    collectRefunds: nothing,
    noteOffer: nothing,
    charge: nothing,
  },
  isCheap: no,
  isSiteOf: no,
  noteInPlace: nothing,
  noteRefusal: nothing,
  noteStolen: nothing,
};
export const CREDIT_LIMIT = 16;
export const encodeWork = (fn: unknown) => encode(fn);
export const siteOf = () => site;
export const requireSynchronous = (result: unknown) => result;
export const keepingAlive = (_: unknown, action: () => unknown) => action();
export class Originals {}
export class FutureHandle {}

export function thrownOf(outcome: number) {
  return words[outcome + OUTCOME.kind] === OutcomeKind.lost
    ? errorForLoss(words[outcome + OUTCOME.detail])
    : decode(words[outcome + OUTCOME.content]);
}

export const TICK_MS = Infinity;

export { siteOf as admitForNow };
export { zero as attachmentDepth, zero as oversubscriptionDepth, zero as setUpsNeeded };
export { no as hasTicker, no as isChecking, no as isLongEnough, no as isTracing };
export { nothing as adoptProcessState, nothing as publishProcessState, nothing as ageBriefings };
export { nothing as flushResults, nothing as forgetUnflushed, nothing as scopeOfBody };
export { nothing as giveWay, nothing as startTurn, nothing as tick, nothing as expectTurn };
export { nothing as noteStarted, nothing as runIfShortOfThreads };
export { nothing as attendToOutput, nothing as endBody, nothing as giveWayOnWorker };
export { nothing as requireDetached, nothing as requireManager, nothing as requireOpen };
export { nothing as requireSetUps, nothing as requireRoomInQueue };
export { unexpected as ageOfJob, unexpected as helpWithLoop, unexpected as SharedRanges };
export { unexpected as applyPatch, unexpected as patching, unexpected as handleFor };
export { unexpected as bindScopeToBody, unexpected as keepResults, unexpected as tokenOfTask };
export { unexpected as endOversubscription, unexpected as laneName, unexpected as traceWork };
export { unexpected as recordInstant, unexpected as refund, unexpected as forgetTables };
