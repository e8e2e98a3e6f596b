/** How a future ended. An outcome never changes, so several futures may share one. */
import { words } from '../memory/arena';
import { defineRecord, link, word } from '../memory/fields';
import { ROOT_CONTEXT } from '../memory/layout';
import { allocate } from '../memory/records';
import { Mail, postUnsolicited } from '../pool/inbox';

export const OUTCOME = defineRecord({
  /** A blob or 0, a record of links to outcomes, or one outcome. */
  content: link('its maker'),
  /** An `OutcomeKind`. */
  kind: word('its maker'),
  /** How many parts, which index, or which `Loss`. */
  detail: word('its maker'),
  isObserved: word('whoever rethrows the failure'),
  /** 1 for a failure that nobody is in a position to look at. */
  isUnobservable: word('its maker'),
});

export const OutcomeKind = {
  value: 0,
  list: 1,
  indexed: 2,
  canceled: 3,
  thrown: 4,
  lost: 5,
} as const;

export const isSuccess = (outcome: number): boolean =>
  words[outcome + OUTCOME.kind] < OutcomeKind.canceled;

export const isFailure = (outcome: number): boolean =>
  words[outcome + OUTCOME.kind] > OutcomeKind.canceled;

/** Takes over the caller's reference to `content`. The caller holds the outcome. */
export function makeOutcome(kind: number, content = 0, detail = 0): number {
  const outcome = allocate(OUTCOME);
  words[outcome + OUTCOME.content] = content;
  words[outcome + OUTCOME.kind] = kind;
  words[outcome + OUTCOME.detail] = detail;
  return outcome;
}

/** Tells the root thread of a failure, which it reports unless somebody looks at it. */
export function postFailure(outcome: number, isUnobservable: boolean): void {
  words[outcome + OUTCOME.isUnobservable] = Number(isUnobservable);
  postUnsolicited(Mail.failure, outcome, ROOT_CONTEXT);
}
