/** Turns positions in a script's text from one form into another. */
import type { Script, ScriptPosition } from '../inspector/scopes';
import type { Origin } from '../modules/origin';

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

const lineStartsByScript = new WeakMap<Script, number[]>();

export function lineStartsIn(text: string): number[] {
  return [0, ...Array.from(text.matchAll(LINE_BREAK), (end) => end.index + end[0].length)];
}

function lineStartsOf(script: Script): number[] {
  if (!lineStartsByScript.has(script)) lineStartsByScript.set(script, lineStartsIn(script.text));
  return lineStartsByScript.get(script)!;
}

export function offsetOf(script: Script, { line, column }: ScriptPosition): number {
  return (lineStartsOf(script)[line] ?? 0) + column;
}

export function originAt(script: Script, offset: number): Origin {
  const starts = lineStartsOf(script);
  const line = starts.findLastIndex((start) => start <= offset);
  return { file: script.file, line, column: offset - starts[line] };
}

/** The place that follows some text, which begins at an origin. */
export function placeAfter({ file, line, column = 0 }: Origin, text: string): Origin {
  const lines = text.split(LINE_BREAK);
  const start = lines.length === 1 ? column : 0;
  return { file, line: line + lines.length - 1, column: start + lines.at(-1)!.length };
}

/** Where a function's text begins. V8 gives the position of its parameters, or of a constructor. */
export function originOfText(script: Script, position: ScriptPosition, text: string): Origin {
  const offset = offsetOf(script, position);
  const start = script.text.lastIndexOf(text, offset);
  return originAt(script, start < 0 ? offset : start);
}
