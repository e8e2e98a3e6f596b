import { allocate } from '@concrt/scheduler/internal';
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
