/**
 * A closure is sealed if it can only compute. It cannot fork, block, print, see the state of the
 * process, or change a copy, so a thread can run it with none of a job's surroundings.
 */
import { UNDECLARED } from '../closure/environment';
import { sharingFor } from '../identity/sharing';
import { Kind, type Outline, type Part } from './outlines';

const COMPUTING_GLOBAL =
  /^(undefined|NaN|Infinity|is(NaN|Finite)|parse(Int|Float)|Math|Number|BigInt|Boolean|String|Object|Map|Set|JSON|\w*Array|\w*Error)$/;
/** The others are how one iteration would wait for another. */
const COMPUTING_ATOMIC = /^(add|sub|and|or|xor|store)$/;

function namesOnlyComputing({ analysis, names, parts }: Part): boolean {
  const isComputing = (name: string, at: number): boolean => {
    if (parts[at].value !== UNDECLARED || COMPUTING_GLOBAL.test(name)) return true;
    const { whole, properties } = analysis!.free.get(name)!.demand;
    const keys = [...properties.keys()];
    return name === 'Atomics' && !whole && keys.every((key) => COMPUTING_ATOMIC.test(key));
  };
  return !/\basync\b/.test(analysis!.text) && names.every(isComputing);
}

function isSealedPart(part: Part): boolean {
  if (part.kind === Kind.fixed || part.isExposed) return false;
  if (part.kind === Kind.handle)
    return !!sharingFor(Object.getPrototypeOf(part.value))!.onlyComputes;
  return part.kind !== Kind.function || namesOnlyComputing(part);
}

export const isSealed = (outline: Outline): boolean =>
  [...outline.byObject.values()].every(isSealedPart);
