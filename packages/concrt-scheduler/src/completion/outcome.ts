/** How a future ended. An outcome never changes, so several futures may share one. */
import { words } from '../memory/arena';
import { word } from '../memory/fields';
import { ROOT_CONTEXT } from '../memory/layout';
import { Mail, NODE, post } from '../pool/inbox';

/** It is a node, so that a failure can be posted with no room in the store. */
export const OUTCOME = {
  ...NODE.variant({
    /** An `OutcomeKind`. */
    kind: word('whoever settles its future'),
    /** How many parts, which index, or which `Loss`. */
    detail: word('whoever settles its future'),
    isObserved: word('whoever rethrows the failure'),
    /** 1 for a failure that nobody is in a position to look at. */
    isUnobservable: word('whoever settles its future'),
  }),
  /** A blob or 0, a record of links to outcomes, or one outcome. */
  content: NODE.subject,
};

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

/** Fills in a blank outcome. Takes over the caller's reference to `content`. */
export function fillOutcome(outcome: number, kind: number, content: number, detail = 0): number {
  words[outcome + OUTCOME.content] = content;
  words[outcome + OUTCOME.kind] = kind;
  words[outcome + OUTCOME.detail] = detail;
  return outcome;
}

/** Tells the root thread of a failure, which it reports unless somebody looks at it. */
export function postFailure(outcome: number, isUnobservable: boolean): void {
  words[outcome + OUTCOME.isUnobservable] = Number(isUnobservable);
  words[outcome + NODE.context] = ROOT_CONTEXT;
  words[outcome + NODE.mail] = Mail.failure;
  post(outcome);
}
