import type { Handle } from '../marshal/handle';
import { currentScope } from './fork';
import { enter, leave } from './frames';
import { CancellationUnwind, Scope } from './scope';

/** What `underToken` gives in place of a result. */
export const WAS_CANCELED = Symbol('canceled');

/** Runs an action here and now, canceled by this token alone and by no enclosing scope. */
export function underToken<Result>(
  token: Handle,
  action: () => Result,
): Result | typeof WAS_CANCELED {
  const scope = new Scope(currentScope(), token);
  const depth = enter(scope);
  try {
    return scope.isCanceling() ? WAS_CANCELED : action();
  } catch (error) {
    if (error instanceof CancellationUnwind) return WAS_CANCELED;
    throw error;
  } finally {
    leave(depth);
    scope.dissolve();
  }
}
