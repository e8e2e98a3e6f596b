/**
 * One thread's async waiters on one queue, in order of arrival. They share a node, so a signal costs
 * one step for each thread, however many promises are waiting. Only that thread touches its line.
 */
import { onPost } from '../pool/inbox';
import { subscribe, unsubscribe } from './wait-queue';

interface Line {
  readonly node: number;
  first: Place | undefined;
  last: Place | undefined;
}

/** By queue. A line's node keeps the queue's record alive. */
const lines = new Map<number, Line>();

/** A waiter's place in the line for a queue. It joins before it first looks at its condition. */
export class Place {
  /** Has the waiter look at its condition. It must not throw. */
  onSignal: (() => void) | undefined = undefined;
  private readonly line: Line;
  private previous: Place | undefined;
  /** It stays set after leaving, for a walk that has got as far as this place. */
  private next: Place | undefined = undefined;
  private hasLeft = false;

  /** @param isDry says, after a look that failed, that those behind it would fail too */
  constructor(
    private readonly queue: number,
    subject: number,
    private readonly isDry?: () => boolean,
  ) {
    const line = (this.line = lines.get(queue) ?? Place.open(queue, subject));
    this.previous = line.last;
    if (line.last) line.last.next = this;
    else line.first = this;
    line.last = this;
  }

  private static open(queue: number, subject: number): Line {
    const line: Line = { node: subscribe(queue, subject, true), first: undefined, last: undefined };
    lines.set(queue, line);
    onPost(line.node, () => {
      for (let place = line.first; place; place = place.next) {
        if (!place.hasLeft) place.onSignal?.();
        if (!place.hasLeft && place.isDry?.()) return;
      }
    });
    return line;
  }

  /** The line's node in the queue. */
  get node(): number {
    return this.line.node;
  }

  leave(): void {
    const { line, previous, next } = this;
    this.hasLeft = true;
    if (previous) previous.next = next;
    else line.first = next;
    if (next) next.previous = previous;
    else line.last = previous;
    if (line.first) return;
    lines.delete(this.queue);
    onPost(line.node, undefined);
    unsubscribe(this.queue, line.node);
  }
}
