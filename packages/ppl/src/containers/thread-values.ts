/**
 * One value for each thread, behind a Combinable.
 *
 * A thread works on its own value as an ordinary object. It copies the value to its slot in the
 * shared record whenever another thread could come to look: when the Combinable is sent, and when
 * a job ends. Slots are read and replaced under the record's lock, which covers no user code.
 */
import {
  MAX_CONTEXTS,
  allocate,
  bindHandle,
  consume,
  contextCount,
  currentContextId,
  encode,
  holdSlot,
  replaceSlot,
  trackResult,
  words,
} from '@concrt/scheduler/internal';
import type { ThreadResult } from '@concrt/scheduler/internal';

/** After the slots, which link to blobs: the lock, and a count of the calls to `clear`. */
const LOCK = 0;
const GENERATION = 1;

/** A thread's own value in a Combinable. */
export interface Local<Value> {
  value: Value;
}

export class ThreadValues<Value> implements ThreadResult {
  isTracked = false;
  private own: Local<Value> | undefined = undefined;
  private generation = 0;
  /** Where the words after the slots begin; 0 while no other thread knows of the values. */
  private trailer = 0;
  /** The public object, whose handle keeps the record alive for as long as this is tracked. */
  owner: object | undefined = undefined;

  constructor(
    public initialise: () => Value,
    private record = 0,
  ) {
    if (record !== 0) this.trailer = record + MAX_CONTEXTS;
  }

  /** This thread's value, made now if it has none. */
  local(): Local<Value> {
    const { own, trailer } = this;
    const isCurrent =
      trailer === 0 || (this.isTracked && words[trailer + GENERATION] === this.generation);
    return own !== undefined && isCurrent ? own : this.refresh();
  }

  private refresh(): Local<Value> {
    const own = this.existing() ?? { value: this.initialise() };
    if (this.trailer !== 0 && !this.isTracked) trackResult(this);
    return (this.own = own);
  }

  /** This thread's value, if it has one. A new object for an old record finds it in the slot. */
  existing(): Local<Value> | undefined {
    if (this.trailer === 0) return this.own;
    this.dropIfCleared();
    return (this.own ??= this.read(currentContextId()));
  }

  private dropIfCleared(): void {
    const generation = Atomics.load(words, this.trailer + GENERATION);
    if (generation !== this.generation) this.own = undefined;
    this.generation = generation;
  }

  private read(context: number): Local<Value> | undefined {
    const blob = holdSlot(this.record + context, this.trailer + LOCK);
    return blob === 0 ? undefined : { value: consume(blob) as Value };
  }

  private replace(context: number, blob: number): void {
    replaceSlot(this.record + context, this.trailer + LOCK, blob);
  }

  /** Copies of the other threads' values. */
  others(): Value[] {
    const contexts = Array.from(
      { length: this.trailer && contextCount() },
      (_, context) => context,
    );
    return contexts
      .filter((context) => context !== currentContextId())
      .flatMap((context) => this.read(context) ?? [])
      .map(({ value }) => value);
  }

  flush(): void {
    this.dropIfCleared();
    const { own } = this;
    if (own === undefined) return;
    // Out of sight meanwhile, in case the value refers to its own Combinable.
    this.own = undefined;
    try {
      this.replace(currentContextId(), encode(own.value, "a Combinable's value"));
    } finally {
      this.own = own;
    }
  }

  /** The shared record, up to date with this thread's value. */
  share(owner: object): number {
    if (this.record === 0) {
      this.record = allocate(MAX_CONTEXTS + GENERATION + 1, MAX_CONTEXTS);
      this.trailer = this.record + MAX_CONTEXTS;
      bindHandle(this.record, (this.owner = owner));
    }
    this.flush();
    if (!this.isTracked) trackResult(this);
    return this.record;
  }

  clear(): void {
    this.own = undefined;
    if (this.trailer === 0) return;
    for (let context = 0; context < contextCount(); context++) this.replace(context, 0);
    Atomics.add(words, this.trailer + GENERATION, 1);
  }
}
