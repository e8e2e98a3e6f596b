/**
 * The source text of `driver.ts`'s loops. Each has a form for indices from 0 to `SMALL`, in which a
 * mask tells V8 what it knows of a plain `for`: that the index is a small integer, and not negative.
 */
import { ARENA } from '../memory/layout';

const SMALL = 2 ** 30 - 1;
/** In characters. V8 inlines only so much into one function, and a longer body gains little. */
const LONGEST_UNROLLED = 100;

export const FACTORY = '($concrtWords, $concrtCheck, $concrtFixed) =>';
export const HEAD = 'function ($concrtAt, $concrtStep, $concrtCount, $concrtEpoch, $concrtCursor';

const IS_SMALL = `$concrtAt >= 0 && $concrtAt + $concrtCount * $concrtStep <= ${SMALL}`;

/** It counts in the index alone: a second counter takes a register from the body's own loops. */
const pollingLoop = (step: string, mask: string): string => `{
  const $concrtLast = ($concrtAt + ($concrtCount - 1) * ${step})${mask};
  for (let $concrtNext = $concrtAt${mask}; $concrtNext <= $concrtLast; ) {
    $concrtCursor.running = $concrtNext;
    const $concrtResult = $concrtBody($concrtNext);
    if (typeof $concrtResult === 'object') $concrtCheck($concrtResult);
    if ($concrtWords[${ARENA.epoch}] !== $concrtEpoch) return ($concrtNext - $concrtAt) / ${step} + 1;
    $concrtNext = ($concrtNext + ${step})${step === '1' ? '' : mask};
  }
  return $concrtCount;
}`;

export const LOOP = `
  $concrtEpoch |= 0;
  if (${IS_SMALL}) {
    if ($concrtStep === 1) ${pollingLoop('1', ` & ${SMALL}`)}
    ${pollingLoop('$concrtStep', ` & ${SMALL}`)}
  }
  ${pollingLoop('$concrtStep', '')}`;

const STEPPING_LOOP = `
  const $concrtLast = $concrtAt + ($concrtCount - 1) * $concrtStep;
  for (; $concrtAt <= $concrtLast; $concrtAt += $concrtStep) $concrtBody($concrtAt);
  return $concrtCount;`;

/** V8 checks the stack at each turn of a loop, which is a fifth of the lightest body's time. */
const FOUR_AT_A_TIME = `
  for (; $concrtNext + 3 < $concrtEnd; $concrtNext += 4) {
    $concrtBody($concrtNext); $concrtBody($concrtNext + 1);
    $concrtBody($concrtNext + 2); $concrtBody($concrtNext + 3);
  }`;

/** For a body that cannot block or take long, a whole grain is over before anyone could mind. */
export const bareLoopFor = (bodyText: string): string => `
  if ($concrtStep === 1 && ${IS_SMALL}) {
    const $concrtEnd = ($concrtAt + $concrtCount) & ${SMALL};
    let $concrtNext = $concrtAt & ${SMALL};
    ${bodyText.length <= LONGEST_UNROLLED ? FOUR_AT_A_TIME : ''}
    for (; $concrtNext < $concrtEnd; $concrtNext++) $concrtBody($concrtNext);
    return $concrtCount;
  }
  ${STEPPING_LOOP}`;
