/** One watch on a token for all of this thread's async waits, of which a task may have thousands. */
import { watchToken } from '../completion/cancellation';

const watches = new Map<number, { readonly callbacks: Set<() => void>; stop(): void }>();

/**
 * Calls back on this thread when a token (0 for none) is canceled. Returns a function to stop.
 * @param giveUp called before it throws, as it does if the store is full
 */
export function joinWatch(token: number, callback: () => void, giveUp: () => void): () => void {
  if (token === 0) return () => {};
  let watch = watches.get(token);
  if (watch === undefined) {
    const callbacks = new Set<() => void>();
    try {
      watch = { callbacks, stop: watchToken(token, () => callbacks.forEach((each) => each())) };
    } catch (error) {
      giveUp();
      throw error;
    }
    watches.set(token, watch);
  }
  watch.callbacks.add(callback);
  return () => {
    watch.callbacks.delete(callback);
    if (watch.callbacks.size > 0) return;
    watches.delete(token);
    watch.stop();
  };
}
