/** How a value was reached, for error messages. */
export interface Trail {
  readonly from: Trail | undefined;
  readonly key: PropertyKey;
  /** The step is a captured variable, not a property. */
  readonly isVariable: boolean;
}

const MAX_STEPS_SHOWN = 12;

function stepText({ from, key, isVariable }: Trail): string {
  if (from === undefined) return String(key);
  if (isVariable) return ` > ${String(key)}`;
  const isName = typeof key === 'string' && /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key);
  return isName ? `.${key}` : `[${typeof key === 'string' ? JSON.stringify(key) : String(key)}]`;
}

/** Such as `body > lookup > db.socket`. */
export function pathOf(trail: Trail): string {
  const steps: string[] = [];
  for (let step: Trail | undefined = trail; step; step = step.from) steps.push(stepText(step));
  steps.reverse();
  if (steps.length > MAX_STEPS_SHOWN) steps.splice(6, steps.length - MAX_STEPS_SHOWN, '…');
  // The library's own wrappers are left out: they have no label, or that of what they wrap.
  return steps.join('').replace(/^((body|task)? > )+(?=(body|compare|items)\b)|^ > /, '');
}
