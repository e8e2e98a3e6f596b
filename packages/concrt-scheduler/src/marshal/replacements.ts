/** Sends a replaced built-in along with the work that names it, or else warns that it stays behind. */
import { packageBehind } from '../advice/blame';
import type { Analysis } from '../analysis/analysis';
import { findReplacements } from '../closure/replaced-builtins';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { warn } from '../platform/output';

const verdicts = new WeakMap<object, boolean>();
const warned = new WeakSet<object>();
const checkedTexts = new WeakSet<Analysis>();

/** @param tryEncoding throws if the value cannot be copied */
export function replacementTravels(
  replacement: object,
  tryEncoding: (value: object) => void,
): boolean {
  if (!verdicts.has(replacement)) {
    // Meanwhile it counts as staying, so that one which names itself does not ask again.
    verdicts.set(replacement, false);
    if (packageBehind(replacement) !== undefined) return false;
    try {
      tryEncoding(replacement);
      verdicts.set(replacement, true);
    } catch {
      // The warning says so.
    }
  }
  return verdicts.get(replacement)!;
}

/** Call after encoding work. Looking takes a millisecond, so only new code leads to it. */
export function warnOfReplacements(texts: readonly Analysis[]): void {
  if (contextId !== ROOT_CONTEXT || texts.every((text) => checkedTexts.has(text))) return;
  for (const text of texts) checkedTexts.add(text);
  const names: string[] = [];
  for (const [replacement, name] of findReplacements()) {
    if (warned.has(replacement) || verdicts.get(replacement)) continue;
    warned.add(replacement);
    names.push(name);
  }
  if (names.length === 0) return;
  warn(
    `${names.slice(0, 3).join(', ')}${names.length > 3 ? ' and more' : ''} was replaced on this thread only, so other threads ` +
      'use the built-in. If parallel work needs it, replace it inside everywhere(() => …).',
  );
}
