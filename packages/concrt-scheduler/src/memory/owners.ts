/** Numbers that name a thread in a lock's word, and that show afterwards whether it has ended. */
import { words } from './arena';
import { CONTEXT, contextBase } from './layout';

const OWNERS_PER_INCARNATION = 512;
const INCARNATIONS = 2 ** 20;

/** A positive number for the thread that now has a context, which no earlier one shares. */
export function ownerNumberOf(context: number): number {
  const incarnation =
    Atomics.load(words, contextBase(context) + CONTEXT.incarnation) % INCARNATIONS;
  return incarnation * OWNERS_PER_INCARNATION + context + 1;
}

export function contextOfOwner(owner: number): number {
  return (owner % OWNERS_PER_INCARNATION) - 1;
}

export function hasEnded(owner: number): boolean {
  return ownerNumberOf(contextOfOwner(owner)) !== owner;
}

/** Makes `hasEnded` true of a context's thread, and returns its number. For the manager. */
export function endOwner(context: number): number {
  const owner = ownerNumberOf(context);
  Atomics.add(words, contextBase(context) + CONTEXT.incarnation, 1);
  return owner;
}
