/** The scripts that this thread has made from functions' texts, which need no debugger to be read. */
import { Cache } from '../base/cache';
import type { Sample } from './loaded-files';
import { readSlots } from './slots';

interface Evaluated {
  readonly file: string;
  /** What the script evaluated to. */
  readonly fn: object;
  scriptId?: string;
}

/** By text. */
const evaluated = new Cache<string, Evaluated>();

export function noteEvaluated(file: string, text: string, fn: object): void {
  evaluated.set(text, { file, fn });
}

export function evaluatedHolding(sample: Sample): { file: string; text: string } | undefined {
  for (const [text, script] of evaluated) {
    if (!text.includes(sample.text)) continue;
    script.scriptId ??= readSlots(script.fn, [])[1]?.scriptId;
    if (script.scriptId === sample.position.scriptId) return { file: script.file, text };
  }
  return undefined;
}
