/** What the inspector shows besides a function's scopes: frames, private members and instances. */
import type { Debugger, Runtime } from 'node:inspector';
import { fileOfScript, withDebugger, type ScriptPosition, type Variables } from './scopes';
import { MAILBOX, ask, mailbox, valuesOf, withSession } from './session';

/** A call in progress. Its values can be read only while the thread is paused. */
export interface Frame {
  readonly file: string;
  readonly position: ScriptPosition;
  self(): unknown;
  /** Innermost first, without the global one. `local` gives only the function's own. */
  scopes(type?: 'local'): Variables[];
}

/** Pauses this thread, and shows its frames, innermost first. Undefined if it could not pause. */
export function withFrames<Result>(use: (frames: readonly Frame[]) => Result): Result | undefined {
  return withDebugger((connected) => {
    let outcome: (() => Result) | undefined;
    const frameOf = ({ location, this: self, scopeChain }: Debugger.CallFrame): Frame => ({
      file: fileOfScript(location.scriptId),
      position: {
        scriptId: location.scriptId,
        line: location.lineNumber,
        column: location.columnNumber ?? 0,
      },
      self: () => (self.objectId ? valuesOf(connected, [self])[0] : undefined),
      scopes(wanted) {
        const chosen = scopeChain.filter(({ type }) =>
          wanted ? type === wanted : type !== 'global',
        );
        return chosen.length === 0
          ? []
          : (valuesOf(
              connected,
              chosen.map(({ object }) => object),
            ) as Variables[]);
      },
    });
    connected.once('Debugger.paused', ({ params }) => {
      try {
        const result = use(params.callFrames.map(frameOf));
        outcome = () => result;
      } catch (error) {
        outcome = () => {
          throw error;
        };
      }
    });
    ask(connected, 'Debugger.pause', {});
    return outcome?.();
  });
}

/**
 * Runs a statement for each of some objects. At the top level of the inspector's console mode, and
 * nowhere else, `#name` works outside its class.
 * @returns false if one of them has no such member
 */
function forEachPrivately(
  objects: readonly object[],
  values: unknown[],
  statement: (member: string, value: string) => string,
  name: string,
): boolean {
  const box = Object.assign(mailbox(), {
    subject: objects,
    received: values,
    index: 0,
  }) as ReturnType<typeof mailbox>;
  const index = `${MAILBOX}.index`;
  const body = statement(`${MAILBOX}.subject[${index}].#${name}`, `${MAILBOX}.received[${index}]`);
  const expression = `for (; ${index} < ${objects.length}; ${index}++) ${body}`;
  // It runs at once, but would answer later.
  withSession((connected) =>
    connected.post('Runtime.evaluate', { expression, replMode: true, silent: true }),
  );
  box.subject = box.received = undefined;
  return box.index === objects.length;
}

/** Undefined if one of the objects has no such member. */
export function readPrivateOf(objects: readonly object[], name: string): unknown[] | undefined {
  const values: unknown[] = [];
  return forEachPrivately(objects, values, (member, value) => `${value} = ${member}`, name)
    ? values
    : undefined;
}

export function writePrivateOf(
  objects: readonly object[],
  name: string,
  values: unknown[],
): boolean {
  return forEachPrivately(objects, values, (member, value) => `${member} = ${value}`, name);
}

/** Every object in the heap that inherits from a prototype. */
export function instancesOf(prototype: object): object[] {
  mailbox().subject = prototype;
  return withSession((connected) => {
    const { result } = ask<Runtime.EvaluateReturnType>(connected, 'Runtime.evaluate', {
      expression: `${MAILBOX}.subject`,
    });
    const { objects } = ask<Runtime.QueryObjectsReturnType>(connected, 'Runtime.queryObjects', {
      prototypeObjectId: result.objectId,
    });
    return Array.from(valuesOf(connected, [objects])[0] as object[]);
  });
}
