import {
  describeValue,
  requireDuration,
  requireFunction,
  requireInstance,
} from '../base/arguments';
import { InvalidOperationError, TaskCanceledError } from '../base/errors';
import { cancelToken, setTimer } from '../completion/token-cancellation';
import { Handle } from '../identity/handle';
import { handleFor } from '../identity/sharing';
import { words } from '../memory/arena';
import { defineRecord, link } from '../memory/fields';
import { ARENA } from '../memory/layout';
import { requireManager } from '../memory/manager-link';
import { shielded } from '../memory/mortality';
import { allocate, release } from '../memory/records';
import { requireStack } from '../platform/stack';
import { TOKEN, followTokens, isTokenCanceled } from '../pool/token-record';
import { deregister, register, runCallbacks } from './callbacks';

const SOURCE = defineRecord({ token: link('its maker') });

const tokensOfSignals = new WeakMap<AbortSignal, CancellationToken>();
const signalsOfTokens = new WeakMap<CancellationToken, AbortSignal>();

function requireCancelable(token: CancellationToken, what: string): void {
  if (token.isCancelable()) return;
  throw new InvalidOperationError(
    `CancellationToken.none never cancels, so ${what}. Check isCancelable() first.`,
  );
}

/** C++ `cancellation_token_registration`: the receipt for a callback. Shareable. */
export class CancellationTokenRegistration extends Handle {}

/**
 * Tells work that it is no longer wanted. C++ `cancellation_token`. Shareable. Get one from a
 * `CancellationTokenSource`. Only `deregisterCallback` can block.
 */
export class CancellationToken extends Handle {
  /** The token that never cancels. Work under it is shielded. C++ `cancellation_token::none`. */
  static get none(): CancellationToken {
    if (Atomics.load(words, ARENA.noToken) === 0) {
      const made = allocate(TOKEN);
      if (Atomics.compareExchange(words, ARENA.noToken, 0, made) !== 0) release(made);
    }
    return handleFor(CancellationToken, words[ARENA.noToken]);
  }

  /**
   * A token that is canceled when the signal aborts, which only the signal's own thread can do.
   * @throws TypeError if `signal` is not an `AbortSignal`
   */
  static fromSignal(signal: AbortSignal): CancellationToken {
    if (typeof signal?.aborted !== 'boolean' || typeof signal.addEventListener !== 'function') {
      throw new TypeError(`The signal must be an AbortSignal, but is ${describeValue(signal)}.`);
    }
    if (!tokensOfSignals.has(signal)) {
      const source = new CancellationTokenSource();
      tokensOfSignals.set(signal, source.token);
      if (signal.aborted) source.cancel();
      else signal.addEventListener('abort', () => source.cancel(), { once: true });
    }
    return tokensOfSignals.get(signal)!;
  }

  /** C++ `cancellation_token::is_canceled`. Does not throw. */
  isCanceled(): boolean {
    return isTokenCanceled(this.record);
  }

  /** False only for `none`. C++ `cancellation_token::is_cancelable`. Does not throw. */
  isCancelable(): boolean {
    return this.record !== words[ARENA.noToken];
  }

  /**
   * A signal for this thread's async code, which aborts with a `TaskCanceledError`. A cancel from
   * another thread reaches it when this one next waits or is in its event loop. Does not throw.
   */
  toSignal(): AbortSignal {
    if (!signalsOfTokens.has(this)) signalsOfTokens.set(this, signalFor(this.record));
    return signalsOfTokens.get(this)!;
  }

  /**
   * Has `callback` called once, on cancellation; at once if that has already happened.
   * C++ `cancellation_token::register_callback`. It runs on the thread that cancels, as a copy if
   * that is another. If it cannot be copied, or `cancelAfter` fires, it runs on this thread, when
   * this thread next waits or is in its event loop.
   * @throws InvalidOperationError on `none`
   */
  registerCallback(callback: () => void): CancellationTokenRegistration {
    requireFunction(callback, 'The callback');
    requireCancelable(this, 'a callback would never run');
    const record = register(this.record, callback, true);
    const registration = handleFor(CancellationTokenRegistration, record);
    release(record);
    return registration;
  }

  /**
   * Prevents a callback from being called. C++ `cancellation_token::deregister_callback`. If it is
   * running on another thread, this blocks until it ends, whatever is canceled.
   * @throws TypeError if `registration` is not one
   */
  deregisterCallback(registration: CancellationTokenRegistration): void {
    requireInstance(registration, CancellationTokenRegistration, 'The registration');
    deregister(this.record, registration.record);
  }
}

/** Apart from the token's methods, so that the callback does not keep the token alive. */
function signalFor(token: number): AbortSignal {
  const controller = new AbortController();
  const abort = () => controller.abort(new TaskCanceledError('The token was canceled.'));
  if (token !== words[ARENA.noToken]) release(register(token, abort, false));
  return controller.signal;
}

/** Makes a token and cancels it. C++ `cancellation_token_source`. Shareable. */
export class CancellationTokenSource extends Handle {
  /** Makes a source that has not been canceled. */
  constructor() {
    super(allocate(SOURCE));
    words[this.record + SOURCE.token] = allocate(TOKEN);
  }

  /**
   * A source that is canceled when any of the tokens is, and can also be canceled alone.
   * C++ `cancellation_token_source::create_linked_source`. Does not block.
   * @throws InvalidOperationError if one of them is `CancellationToken.none`
   */
  static linked(...tokens: CancellationToken[]): CancellationTokenSource {
    for (const token of tokens) {
      requireInstance(token, CancellationToken, 'Each linked token');
      requireCancelable(token, 'nothing can be linked to it');
    }
    const source = new CancellationTokenSource();
    followTokens(
      words[source.record + SOURCE.token],
      tokens.map((token) => token.record),
    );
    return source;
  }

  /** C++ `cancellation_token_source::get_token`. */
  get token(): CancellationToken {
    return handleFor(CancellationToken, words[this.record + SOURCE.token]);
  }

  /**
   * Cancels the token for good, wakes the tasks blocked under it, and runs its callbacks in order.
   * C++ `cancellation_token_source::cancel`. Later calls do nothing. Blocks only if a callback does.
   * @throws the first error from a callback, after all have run
   */
  cancel(): void {
    requireStack();
    runCallbacks(shielded(() => cancelToken(words[this.record + SOURCE.token])));
  }

  /**
   * Cancels after so many milliseconds, even if every thread is busy or blocked. A later call
   * replaces the timer, and `Infinity` stops it. It does not keep the process alive, or block.
   * @throws TypeError or RangeError if `delay` is not a time
   */
  cancelAfter(delay: number): void {
    requireDuration(delay, 'The delay');
    requireManager();
    if (delay === 0) this.cancel();
    else if (!this.token.isCanceled()) setTimer(words[this.record + SOURCE.token], delay);
  }
}

/** How a caller can cancel a piece of work. Given both, either cancels it. */
export interface CancellationOptions {
  /** Cancels the work, in place of any enclosing group. */
  readonly token?: CancellationToken;
  /** Cancels the work when it is aborted, in the same way. */
  readonly signal?: AbortSignal;
}

/** The one token that stands for the options, if they name any. */
export function tokenFrom(options: CancellationOptions | undefined): CancellationToken | undefined {
  const { token, signal } = options ?? {};
  if (token !== undefined) requireInstance(token, CancellationToken, 'The token');
  if (signal === undefined) return token;
  const fromSignal = CancellationToken.fromSignal(signal);
  return token?.isCancelable()
    ? CancellationTokenSource.linked(token, fromSignal).token
    : fromSignal;
}
