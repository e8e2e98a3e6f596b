import { allocate, signalAll, withSpinLock, words } from '@concrt/scheduler/internal';
import { BlockList } from './block-list';
import { Entity, STATE } from './entity';
import { FIELDS, LINKS, LOCK, POSTPONED, RESUMPTIONS, SENDERS } from './layout';

/** What every message block is. */
export abstract class Block extends Entity {
  constructor() {
    super(allocate(FIELDS, LINKS));
  }
}

export const recordOf = (block: Entity): number => block[STATE].record;

export function locked<Result>(block: Entity, action: () => Result): Result {
  return withSpinLock(recordOf(block) + LOCK, action);
}

/** Makes a function that gives each block one helper object on this thread. */
export function perBlock<Owner extends Entity, Helper>(
  make: (block: Owner) => Helper,
): (block: Owner) => Helper {
  const helpers = new WeakMap<Owner, Helper>();
  return (block) => {
    let helper = helpers.get(block);
    if (helper === undefined) helpers.set(block, (helper = make(block)));
    return helper;
  };
}

const postponedBy = perBlock((target: Block) => new BlockList<Block>(recordOf(target), POSTPONED));

/**
 * Has a target remember a source that it postponed. A source reads `RESUMPTIONS` before its offer
 * and again after this, so it cannot miss a resumption that comes in between.
 * @returns false if there was one, and the source should offer again
 */
export function notePostponed(target: Block, source: Block, resumptionsBefore: number): boolean {
  const list = postponedBy(target);
  locked(target, () => list.noteOf(recordOf(source)) || list.add(recordOf(source)));
  return resumptionsOf(target) === resumptionsBefore;
}

export function resumptionsOf(target: Block): number {
  return Atomics.load(words, recordOf(target) + RESUMPTIONS);
}

/** Wakes the senders that a target has postponed, and forgets and returns the sources. */
export function takePostponed(target: Block): readonly Block[] {
  Atomics.add(words, recordOf(target) + RESUMPTIONS, 1);
  signalAll(recordOf(target) + SENDERS);
  const list = postponedBy(target);
  if (list.length === 0) return [];
  const sources = list.blocks();
  locked(target, () => sources.forEach((source) => list.remove(recordOf(source))));
  return sources;
}
