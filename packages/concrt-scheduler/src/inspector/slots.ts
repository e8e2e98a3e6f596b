/** The internal slots of a function, which only the inspector shows. */
import type { Debugger, Runtime } from 'node:inspector';
import { MAILBOX, ask, mailbox, valuesOf, withSession } from './session';

/** The variables of one lexical scope. */
export type Variables = Record<string, unknown>;

/** Where a function's parameter list begins. Lines and columns count from 0. */
export interface ScriptPosition {
  readonly scriptId: string;
  readonly line: number;
  readonly column: number;
}

/** The values of a function's internal slots, and its position if it has source. */
export function readSlots(fn: object, slots: string[]): [unknown[], ScriptPosition | undefined] {
  const box = mailbox();
  box.subject = fn;
  try {
    return withSession((connected) => {
      const { objectId } = ask<Runtime.EvaluateReturnType>(connected, 'Runtime.evaluate', {
        expression: `${MAILBOX}.subject`,
      }).result;
      const { internalProperties = [] } = ask<Runtime.GetPropertiesReturnType>(
        connected,
        'Runtime.getProperties',
        { objectId, ownProperties: true },
      );
      const slot = (name: string) => internalProperties.find((each) => each.name === name)?.value;
      const values = valuesOf(
        connected,
        slots.map((name) => slot(name) ?? {}),
        objectId,
      );
      const at = slot('[[FunctionLocation]]')?.value as Debugger.Location | undefined;
      return [
        values,
        at && { scriptId: at.scriptId, line: at.lineNumber, column: at.columnNumber ?? 0 },
      ];
    });
  } finally {
    box.subject = undefined;
  }
}

/** The scopes around a function, innermost first and without the global one. */
export function scopesAround(fn: object): { scopes: Variables[]; position?: ScriptPosition } {
  const [[list], position] = readSlots(fn, ['[[Scopes]]']);
  const entries = Array.from((list ?? []) as ArrayLike<{ object: Variables }>);
  return { scopes: entries.slice(0, -1).map((entry) => entry.object), position };
}
