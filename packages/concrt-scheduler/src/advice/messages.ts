/** Words each fault of a capture: one cause, in the user's own code, and the one cure that fits. */
import { CaptureError, CaptureWriteError } from '../base/errors';
import { textOf } from '../base/objects';
import type { Refusal } from '../closure/refusal';
import { types } from '../platform/host';
import { isUsedOnlyIn } from '../source/declarations';
import { printEdits, spansToMake } from '../source/edits';
import type { Span } from '../source/tokens';
import { blame, type Blame } from './blame';
import type { Trail } from './trail';

const SCRATCH_NAME = /cache|memo(?!ry)|scratch|tmp/i;
const IMPORT_IT = '`everywhere` is an export of @concrt/ppl and of @concrt/scheduler.';
const OWN_CAVEAT =
  'Each thread then has its own, which is wrong for a counter or a seeded generator.';

/** The closing of a message whose cure is to put these inside `everywhere`. */
export function withEdits(spans: readonly Span[], ...notes: string[]): string {
  return `\n\n${printEdits(spans)}\n\n${[...notes, IMPORT_IT].join(' ')}`;
}

function makeOnEachThread({ declaration }: Blame): string {
  if (declaration === undefined) return `Make it inside everywhere(() => …). ${OWN_CAVEAT}`;
  return `Let each thread make its own.${withEdits(spansToMake(declaration), OWN_CAVEAT)}`;
}

function packageError(found: Blame, type: typeof CaptureError, why: string): CaptureError {
  return new type(
    `\`${found.path}\`${found.where} was made by the package ${found.packageName}, and ${why}. ${makeOnEachThread(found)}`,
  );
}

/** The error for a value that cannot travel. */
export function refusalError(
  { reason, cure, mayBeOwn }: Refusal,
  trail: Trail,
  object: object,
): CaptureError {
  const found = blame(trail, object);
  const isCaptured = found.name !== '';
  if (found.packageName && isCaptured)
    return packageError(found, CaptureError, 'cannot be copied to another thread');
  const cause = found.packageName ? `was made by the package ${found.packageName}` : reason;
  const usual = found.packageName ? 'Pass on only the plain data that you need from it' : cure;
  const advice = mayBeOwn && found.declaration ? makeOnEachThread(found) : `${usual}.`;
  return new CaptureError(
    `Cannot move ${found.path}${found.where} to another thread: it ${cause}. ${advice}`,
  );
}

/** A value that is changed, and that no other code reads, is a cache or scratch space. */
function isScratch({ declaration, user }: Blame): boolean {
  if (declaration === undefined) return false;
  return SCRATCH_NAME.test(declaration.name) || isUsedOnlyIn(textOf(user!), declaration);
}

function cureForVariable({ name, isBehindHelper }: Pick<Blame, 'name' | 'isBehindHelper'>): string {
  if (isBehindHelper) {
    return 'State that carries from one call to the next has no parallel form. Work it out from the item or its index instead.';
  }
  const [variable] = /^[\w$]+/.exec(name) ?? ['total'];
  return (
    `Keep it in a Combinable: \`const ${variable} = new Combinable(() => 0)\`, \`${variable}.local().value\` in the work, ` +
    `and \`${variable}.combine((a, b) => a + b)\` after it.`
  );
}

/** How a write was found: as two threads' changes to one place, or in work that may change nothing. */
export type WriteFault = 'collides' | 'grows' | 'readOnly';

const LOSSES: Record<WriteFault, string> = {
  collides: 'in the same place on several threads, so a write would be lost',
  grows: 'on several threads, so what it holds and in what order would depend on timing',
  readOnly: 'but other threads only get a copy of it, so the write would be lost',
};

function cureForObject(fault: WriteFault, object: object): string {
  if (fault === 'grows')
    return 'Return each value from parallelTransform instead, and gather them afterwards.';
  if (fault === 'collides')
    return 'Give each thread its own in a Combinable, and combine those after the loop.';
  if (ArrayBuffer.isView(object) || types.isArrayBuffer(object))
    return 'Make it with sharedArray, which every thread writes in place.';
  return 'Return the new value instead, or keep it in a SharedCell.';
}

export function describeWrite(
  found: Pick<Blame, 'path' | 'where' | 'name' | 'isBehindHelper'>,
  fault: WriteFault,
  object?: object,
  cure = object ? cureForObject(fault, object) : cureForVariable(found),
): string {
  return `A work function writes to \`${found.path}\`${found.where}, ${LOSSES[fault]}. ${cure}`;
}

/**
 * The error for a write that would be lost.
 * @param object what is written to; undefined for an assignment to a variable
 */
export function writeError(
  trail: Trail,
  fault: WriteFault = 'readOnly',
  object?: object,
): CaptureWriteError {
  const found = blame(trail);
  if (found.packageName && found.name !== '') {
    return packageError(
      found,
      CaptureWriteError,
      'changes as it is used, so a copy will not do',
    ) as CaptureWriteError;
  }
  const cure = object && isScratch(found) ? makeOnEachThread(found) : undefined;
  return new CaptureWriteError(describeWrite(found, fault, object, cure));
}
