import { runIndexLoop } from './algorithms/index-loop';
import { partOf } from './algorithms/lists';
import { add, makeList, reduce } from './algorithms/parallel-reduce';
import { chunkStart, takeRange } from './algorithms/partitioners';
import { tally } from './algorithms/progress';
import { runPart, sweepItems } from './algorithms/sweep';
import { mergeStep, mergesortStep, quicksortStep } from './sorting/comparison-sorts';
import { naturally, orderBlock, orderOf } from './sorting/objects';
import { numerically, orderByKey, sortKeys } from './sorting/plans';
import { countDigits, loadWords, scatter } from './sorting/radix';

/** What the library's own work functions capture. Each travels by its name here, and not as source. */
export const internals: Record<string, object> = {
  add,
  chunkStart,
  countDigits,
  loadWords,
  makeList,
  mergeStep,
  mergesortStep,
  naturally,
  numerically,
  orderBlock,
  orderByKey,
  orderOf,
  partOf,
  quicksortStep,
  reduce,
  runIndexLoop,
  runPart,
  scatter,
  sortKeys,
  sweepItems,
  takeRange,
  tally,
};
