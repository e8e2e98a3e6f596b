/** Scopes that only wrap an action, and have no work of their own to offer. */
import { CancellationUnwind } from '../base/unwind';
import { Scope } from '../context/scope';
import { whileTicking } from '../context/ticker';
import { enter, leave } from '../execution/frames';
import type { Handle } from '../identity/handle';
import { isTokenCanceled } from '../pool/token-record';
import { workClock } from '../sharing/clock';
import { shareNowAndThen } from '../sharing/policy';
import { giveWay } from '../sharing/turns';
import { currentScope } from './fork';

/**
 * Runs an action here and now, canceled by this token alone and by no enclosing scope.
 * @param ifCanceled gives the result instead, if the token has been canceled by the end
 */
export function underToken<Result>(
  token: Handle,
  action: () => Result,
  ifCanceled: () => Result,
): Result {
  const scope = new Scope(currentScope(), token);
  const depth = enter(scope);
  try {
    if (!scope.isCanceling()) {
      const result = action();
      if (!isTokenCanceled(token.record)) return result;
    }
  } catch (error) {
    if (!(error instanceof CancellationUnwind)) throw error;
  } finally {
    leave(depth);
    scope.dissolve();
  }
  return ifCanceled();
}

/**
 * Call now and then in a long piece of a loop's work. It does what the loop does between its grains,
 * and so may block for another's turn, or unwind.
 */
export function checkpoint(): void {
  const clock = workClock();
  currentScope()?.throwIfCanceling();
  shareNowAndThen(clock);
  giveWay(clock);
}

/** Runs an action, and calls back now and then between its pieces. A throw from that stops it. */
export function withTicker<Result>(onTick: () => void, action: () => Result): Result {
  const scope = new Scope(currentScope());
  const depth = enter(scope);
  let result: Result | undefined;
  try {
    const guardedTick = () => scope.isCanceling() || scope.attempt(onTick);
    scope.attempt(() => (result = whileTicking(guardedTick, action)));
  } finally {
    leave(depth);
  }
  scope.close();
  return result as Result;
}
