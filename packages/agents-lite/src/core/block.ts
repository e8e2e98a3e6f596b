import { allocate } from '@concrt/scheduler/internal';
import { BlockList } from './block-list';
import { BLOCK } from './block-record';
import { Entity, STATE } from './entity';

/** What every message block is. */
export abstract class Block extends Entity {
  constructor() {
    super(allocate(BLOCK));
  }
}

export const recordOf = (block: Entity): number => block[STATE].record;

export function locked<Result>(block: Entity, action: () => Result): Result {
  return BLOCK.lock.with(recordOf(block), action);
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

const postponedBy = perBlock(
  (target: Block) => new BlockList<Block>(recordOf(target), BLOCK.postponed, BLOCK.postponedCount),
);

/**
 * Has a target remember a source that it postponed. A source reads `resumptions` before its offer
 * and again after this, so it cannot miss a resumption that comes in between.
 * @returns false if there was one, and the source should offer again
 */
export function notePostponed(target: Block, source: Block, resumptionsBefore: number): boolean {
  const list = postponedBy(target);
  locked(target, () => list.noteOf(recordOf(source)) || list.add(recordOf(source)));
  return resumptionsOf(target) === resumptionsBefore;
}

export function resumptionsOf(target: Block): number {
  return BLOCK.resumptions.load(recordOf(target));
}

/** Wakes the senders that a target has postponed, and forgets and returns the sources. */
export function takePostponed(target: Block): readonly Block[] {
  BLOCK.resumptions.add(recordOf(target), 1);
  BLOCK.senders.signalAll(recordOf(target));
  const list = postponedBy(target);
  if (list.length === 0) return [];
  const sources = list.blocks();
  locked(target, () => sources.forEach((source) => list.remove(recordOf(source))));
  return sources;
}
