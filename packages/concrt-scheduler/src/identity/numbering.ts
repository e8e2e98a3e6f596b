/**
 * Numbers that name the same class or symbol on every thread. They let a result come back as an
 * instance of the caller's own class, and a symbol stay equal to itself.
 */
import { SweptMap } from '../base/sweeping';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { asyncBody } from './async-body';

const classNumbers = new WeakMap<object, number>();
const ownClasses = new SweptMap<number, WeakRef<object>>((_, type) => !type.deref());

/** The copied classes of each job on this thread's stack, innermost last. */
export const borrowedClasses: ReadonlyMap<number, object>[] = [];

const symbolNumbers = new Map<symbol, number>();
const symbols = new Map<number, symbol>();

export const nextNumber = (): number =>
  Atomics.add(words, ARENA.lastIdentity, 1) + 1 || nextNumber();

/** Notes that `type` is the class with this number, and whether results should use it from now. */
export function learnClass(type: object, number: number, isOwn: boolean): void {
  classNumbers.set(type, number);
  if (isOwn) ownClasses.set(number, new WeakRef(type));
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
