/**
 * Numbers that name the same class or symbol on every thread. They let a result come back as an
 * instance of the caller's own class, and a symbol stay equal to itself.
 */
import { words } from '../memory/arena';
import { LAST_IDENTITY } from '../memory/layout';
import { asyncBody } from './async-body';

const MIN_SWEEP_SIZE = 1024;

const classNumbers = new WeakMap<object, number>();
const ownClasses = new Map<number, WeakRef<object>>();
let sweepSize = MIN_SWEEP_SIZE;

/** The copied classes of each job on this thread's stack, innermost last. */
export const borrowedClasses: ReadonlyMap<number, object>[] = [];

const symbolNumbers = new Map<symbol, number>();
const symbols = new Map<number, symbol>();

const nextNumber = (): number => Atomics.add(words, LAST_IDENTITY, 1) + 1 || nextNumber();

/** Notes that `type` is the class with this number, and whether results should use it from now. */
export function learnClass(type: object, number: number, isOwn: boolean): void {
  classNumbers.set(type, number);
  if (!isOwn) return;
  ownClasses.set(number, new WeakRef(type));
  if (ownClasses.size < sweepSize) return;
  for (const [key, entry] of ownClasses) if (!entry.deref()) ownClasses.delete(key);
  sweepSize = Math.max(MIN_SWEEP_SIZE, 2 * ownClasses.size);
}

export function numberOfClass(type: object): number {
  if (!classNumbers.has(type)) learnClass(type, nextNumber(), true);
  return classNumbers.get(type)!;
}

/** The version of a class that the code now running on this thread knows, if any. */
export function currentClass(number: number): object | undefined {
  const borrowed = borrowedClasses.findLast((classes) => classes.has(number));
  return (
    (borrowed ?? asyncBody.getStore()?.classes)?.get(number) ?? ownClasses.get(number)?.deref()
  );
}

export function numberOfSymbol(symbol: symbol): number {
  if (!symbolNumbers.has(symbol)) learnSymbol(symbol, nextNumber());
  return symbolNumbers.get(symbol)!;
}

export function symbolOfNumber(number: number, description: string | undefined): symbol {
  if (!symbols.has(number)) learnSymbol(Symbol(description), number);
  return symbols.get(number)!;
}

function learnSymbol(symbol: symbol, number: number): void {
  symbolNumbers.set(symbol, number);
  symbols.set(number, symbol);
}
