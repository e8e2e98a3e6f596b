/** Finds a package's object that `everywhere` made, but that one thread alone went on to configure. */
import { blame, packageBehind } from '../advice/blame';
import { withEdits } from '../advice/messages';
import type { Trail } from '../advice/trail';
import { CaptureError } from '../base/errors';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { followUpsOf } from '../source/statements';
import { textOfSpan } from '../source/tokens';
import { onlyHere } from './suspects';

const cleared = new WeakSet<object>();

/** @throws CaptureError with the statements that belong inside `everywhere` too */
export function vetOwnValue(object: object, trail: Trail): void {
  if (cleared.has(object) || contextId !== ROOT_CONTEXT) return;
  if (packageBehind(object) === undefined) return void cleared.add(object);
  const { declaration, name, packageName } = blame(trail, object);
  const isIt = declaration && /^(await\s+)?everywhere\b/.test(textOfSpan(declaration.value));
  const spans = isIt ? onlyHere(followUpsOf(declaration)).map(({ span }) => span) : [];
  if (spans.length === 0) return void cleared.add(object);
  throw new CaptureError(
    `\`${name}\`, of the package ${packageName}, was configured on this thread only. Configure it on each.${withEdits(spans)}`,
  );
}
