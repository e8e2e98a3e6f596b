import { analysisOf, type Analysis } from '../analysis/analysis';
import { isPlainlyLight } from '../analysis/plainly-light';
import { textOf } from '../base/objects';
import { addressOf } from '../identity/addresses';
import { givesPromises } from '../sharing/promises';

/** What an upper layer may ask about a function. None of these calls it. */
export const traits = {
  /** It has no call and no loop. */
  isLight: (fn: object): boolean => isPlainlyLight(textOf(fn)),
  /** Its text is the user's, and not a package's or a built-in's. */
  isUsersOwn: (fn: object): boolean => !addressOf(fn) && analysisOf(fn) !== undefined,
  looksAsync: (fn: object): boolean => analysisOf(fn)?.looksAsync === true,
  givesPromises,
  classFactsOf: (type: object): Analysis['classFacts'] => analysisOf(type)?.classFacts,
};
