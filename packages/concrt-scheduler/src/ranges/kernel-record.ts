/**
 * A kernel is a sealed resident whose variables are arguments, in a record that is reused. Its shape
 * lists every variable, each after the function, object or handle that holds it. The owner sets the
 * arguments that have changed, and then adds to `version`, while no follower is in a round.
 *
 * | A variable that holds | Has as its link | Or else as its number |
 * | --- | --- | --- |
 * | A primitive | Its blob | Itself |
 * | A shared array | | That array's number in `base` |
 * | A handle | Its record | Which of the follower's blanks stands for it |
 */
import type { Kind } from '../copies/outlines';
import { defineRecord, link, word } from '../memory/fields';

export const KERNEL = defineRecord({
  /** The resident's blob. */
  base: link('its maker'),
  /** A blob of `Variable`s. */
  shape: link('its maker'),
  /** Records with a link, and a double, for each of those. */
  links: link('its maker'),
  numbers: link('its maker'),
  version: word('its maker'),
});

/** The most handles of one kernel that are lent. Any more are shared as usual. */
export const MAX_BLANKS = 4;

/**
 * @param holder its holder's place in the shape, or -1 for the body
 * @param key a position among a function's variables, a property, or 0 for a handle's cargo
 * @param object the number in `base` of the object that it held at first, or -1
 */
export type Variable = readonly [kind: Kind, holder: number, key: number | string, object: number];
