import { PropagatorBlock } from '../core/propagator-block';
import type { FilterOptions } from '../core/protocol';
import { filterFrom } from '../core/targets';
import { receive, receiveAsync } from '../receive';

/** A block that keeps one value, which reading does not remove, and gives every target a copy. */
export abstract class LatestValue<Value> extends PropagatorBlock<Value> {
  /** @throws TypeError for bad options; CaptureWriteError if the filter writes to a copy */
  constructor(options?: FilterOptions<Value>) {
    super({ filter: filterFrom(options), keepsLatest: true });
  }

  /** C++ `has_value`. Does not block or throw. */
  hasValue(): boolean {
    return this.heldCount > 0;
  }

  /** A copy of the value. C++ `value`. Blocks, throws and is canceled as `receive` is. */
  value(): Value {
    return receive(this);
  }

  /** `value` as a promise. */
  valueAsync(): Promise<Value> {
    return receiveAsync(this);
  }
}
