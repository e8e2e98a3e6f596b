import type { Handle } from '../marshal/handle';
import { currentScope } from './fork';
import { enter, leave } from './frames';
import { CancellationUnwind, Scope } from './scope';
import { withTicker } from './ticker';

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

/** Whether the work that is running here is being canceled. */
export function isCurrentScopeCanceling(): boolean {
  return currentScope()?.isCanceling() ?? false;
}

/** Runs an action, and a chore now and then between its pieces. A chore that throws stops it. */
export function withChore<Result>(chore: () => void, action: () => Result): Result {
  const scope = new Scope(currentScope());
  const depth = enter(scope);
  let result: Result | undefined;
  try {
    const guardedChore = () => scope.isCanceling() || scope.attempt(chore);
    scope.attempt(() => (result = withTicker(guardedChore, action)));
  } finally {
    leave(depth);
  }
  scope.close();
  return result as Result;
}
