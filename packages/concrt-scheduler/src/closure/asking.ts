/** Reads a closure's variables from the list that `analysis/inner-lists.ts` has written into it. */
import { hasList, type InnerList } from '../analysis/inner-lists';
import { textOf } from '../base/objects';
import type { Origin } from '../modules/origin';
import { UNDECLARED, type Environment } from './environment';

type Around = Origin & { readonly strict: boolean };

/** On for just one call, which runs none of the user's code. */
// It changes at once, or V8 would take it for a constant, and discard code at the first asking.
export const asking = Object.assign({ isOn: true as boolean }, { isOn: false as boolean });

class Answer implements Environment {
  readonly origin: Origin;

  constructor(private readonly list: InnerList<Around>) {
    const [{ file, line, column = 0 }, lines, columns] = list;
    this.origin = { file, line: line + lines, column: lines === 0 ? column + columns : columns };
  }

  readonly isStrict = (): boolean => this.list[0].strict || this.list[3];

  lookUp(name: string): unknown {
    const index = this.list[4].indexOf(name);
    return index < 0 ? UNDECLARED : this.list[5][index];
  }
}

/** Undefined if the function has no list, or one of its variables has yet to be set. */
export function askForEnvironment(fn: object): Environment | undefined {
  if (!hasList(textOf(fn))) return undefined;
  asking.isOn = true;
  try {
    return new Answer((fn as () => InnerList<Around>)());
  } catch {
    return undefined;
  } finally {
    asking.isOn = false;
  }
}
