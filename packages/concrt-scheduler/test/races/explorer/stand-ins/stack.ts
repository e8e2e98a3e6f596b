/** Stands in for `platform/stack`, with a margin that is counted in frames. */
import type { Machine } from '../thread';

declare const machine: Machine;

/** Far fewer than fit in the real margin, so this asks more of the source. */
const MARGIN = 28;

export function hasStack() {
  const { stack } = machine;
  const shortfall = stack.depth + MARGIN - stack.limit;
  if (shortfall > 0) stack.shortfall = Math.min(stack.shortfall, shortfall);
  return shortfall <= 0;
}

export function requireStack() {
  if (!hasStack()) throw new RangeError('The stack is nearly full.');
}
