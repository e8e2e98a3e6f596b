/** What a simulated thread can call where forks, scopes, jobs and futures are real too. */
export * from './subject';
export { FUTURE } from '../../../src/completion/future-record';
export { cancelToken } from '../../../src/completion/token-cancellation';
export { forkJoin } from '../../../src/forks/fork-join';
export { killLater } from '../../../src/manager/killer';
export { contextOfOwner } from '../../../src/memory/owners';
export { collectCycles } from '../../../src/memory/cycles';
export { PAGE } from '../../../src/memory/layout';
export { HEADER_WORDS, release } from '../../../src/memory/records';
export { dequeueJob } from '../../../src/pool/injector';
export { SCOPE } from '../../../src/pool/scope-record';
export { Future } from '../../../src/spawning/future';
export { spawn } from '../../../src/spawning/spawn';
export { ownError, travelers } from './stand-ins/codec';
export { entryOfPage, rationSlots, slotsOf } from './stand-ins/heap';
