import { runIndexLoop } from './algorithms/index-loop';
import { partOf } from './algorithms/lists';
import { add, makeList, reduce } from './algorithms/parallel-reduce';
import { scan, scanPart } from './algorithms/parallel-scan';
import { chunkStart, takeRange } from './algorithms/partitioners';
import { tally } from './algorithms/progress';
import { runPart, sweepItems } from './algorithms/sweep';
import { foldBatch } from './chains/awaiting';
import { Chain } from './chains/chain';
import { foldPart } from './chains/parts';
import { foldSource } from './chains/waves';
import { mergeStep, mergesortStep, quicksortStep } from './sorting/comparison-sorts';
import { naturally, orderBlock, orderOf } from './sorting/objects';
import { numerically, orderByKey, sortKeys } from './sorting/plans';
import { countDigits, loadWords, scatter } from './sorting/radix';

/** What the library's own work functions capture. Each travels by its name here, and not as source. */
export const internals: Record<string, object> = {
  Chain,
  add,
  chunkStart,
  countDigits,
  foldBatch,
  foldPart,
  foldSource,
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
  scan,
  scanPart,
  scatter,
  sortKeys,
  sweepItems,
  takeRange,
  tally,
};
