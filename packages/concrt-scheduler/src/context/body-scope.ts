/** The scope of an async body after an `await`, when its job is no longer on the stack. */
import { asyncBody, endBody, type AsyncBody } from '../identity/async-body';
import type { Scope } from './scope';

const scopes = new WeakMap<AsyncBody, Scope>();

/** Gives the running body a scope. Returns a function to end that, as its timers may outlive it. */
export function bindScopeToBody(scope: Scope): () => void {
  const body = asyncBody.getStore()!;
  scopes.set(body, scope);
  return () => {
    scopes.delete(body);
    endBody(body);
  };
}

export function scopeOfBody(): Scope | undefined {
  const body = asyncBody.getStore();
  return body && scopes.get(body);
}
