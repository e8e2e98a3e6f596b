import { isPrivateKey, privateNameOf } from '../closure/privates';

/** How a value was reached, for error messages. */
export interface Trail {
  readonly from: Trail | undefined;
  readonly key: PropertyKey;
  /** The step is a captured variable, not a property. */
  readonly isVariable: boolean;
  /** What the step leads to, where that is known. */
  readonly object?: object;
}

/** Stands for a key that is computed. */
export const ANY_KEY = Symbol('any key');

const MAX_STEPS_SHOWN = 12;

function stepText({ from, key, isVariable }: Trail): string {
  if (from === undefined) return String(key);
  if (key === ANY_KEY) return '[…]';
  if (isPrivateKey(key)) return `.#${privateNameOf(key)}`;
  if (isVariable) return ` > ${String(key)}`;
  const isName = typeof key === 'string' && /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key);
  const isText = typeof key === 'string' && !/^\d+$/.test(key);
  return isName ? `.${key}` : `[${isText ? JSON.stringify(key) : String(key)}]`;
}

/** From the root on. */
export function stepsOf(trail: Trail): Trail[] {
  const steps: Trail[] = [];
  for (let step: Trail | undefined = trail; step; step = step.from) steps.push(step);
  return steps.reverse();
}

/** Such as `body > lookup > db.socket`. */
export function pathOf(trail: Trail): string {
  const steps = stepsOf(trail).map(stepText);
  if (steps.length > MAX_STEPS_SHOWN) steps.splice(6, steps.length - MAX_STEPS_SHOWN, '…');
  // The library's own wrappers are left out: they have no label, or that of what they wrap.
  const path = steps.join('').replace(/^.*?\bchain\.(stages\[\d+\]|reduction)\.(?=\w)/, '');
  return path.replace(/^((body|task)? > )+(?=(body|compare|items)\b)|^ > /, '');
}
