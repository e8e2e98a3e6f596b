/**
 * One value for each thread, behind a Combinable.
 *
 * A thread works on its own value as an ordinary object. It copies the value to its slot in the
 * shared record whenever another thread could come to look: when the Combinable is sent, and when
 * a job ends. Slots are read and replaced under the record's lock, which covers no user code.
 */
import {
  allocate,
  bindHandle,
  consume,
  defineRecord,
  encode,
  field,
  release,
  retain,
  runtime,
  type ThreadResult,
} from '@concrt/scheduler/internal';
import { SLOT, existingSlot, segmentsField, slotAt } from './slots';

const VALUES = defineRecord({
  /** Of a slot for each context, which links to a blob. */
  segments: segmentsField(runtime.maxContexts),
  lock: field.spinLock(),
  /** Counts the calls to `clear`. */
  generation: field.word('anyone adds'),
});

/** A thread's own value in a Combinable. */
export interface Local<Value> {
  /** Read it, change it or replace it. No other thread sees it before the wait. */
  value: Value;
}

export class ThreadValues<Value> implements ThreadResult {
  isTracked = false;
  private own: Local<Value> | undefined = undefined;
  private generation = 0;
  /** The public object, whose handle keeps the record alive for as long as this is tracked. */
  owner: object | undefined = undefined;

  /** @param record 0 while no other thread knows of the values */
  constructor(
    public initialise: () => Value,
    private record = 0,
  ) {}

  get isShared(): boolean {
    return this.record !== 0;
  }

  /** This thread's value, made now if it has none. */
  local(): Local<Value> {
    const { own, record } = this;
    const isCurrent =
      record === 0 || (this.isTracked && VALUES.generation.get(record) === this.generation);
    return own !== undefined && isCurrent ? own : this.refresh();
  }

  private refresh(): Local<Value> {
    const own = this.existing() ?? { value: this.initialise() };
    if (this.record !== 0 && !this.isTracked) runtime.trackResult(this);
    return (this.own = own);
  }

  /** This thread's value, if it has one. A new object for an old record finds it in the slot. */
  existing(): Local<Value> | undefined {
    if (this.record === 0) return this.own;
    this.dropIfCleared();
    return (this.own ??= this.read(runtime.contextId));
  }

  private dropIfCleared(): void {
    const generation = VALUES.generation.load(this.record);
    if (generation !== this.generation) this.own = undefined;
    this.generation = generation;
  }

  private read(context: number): Local<Value> | undefined {
    const slot = existingSlot(VALUES.segments, this.record, context);
    const blob = slot && VALUES.lock.with(this.record, () => retain(SLOT.get(slot)));
    return blob === 0 ? undefined : { value: consume(blob) as Value };
  }

  private replace(slot: number, blob: number): void {
    release(VALUES.lock.with(this.record, () => SLOT.exchange(slot, blob)));
  }

  /** Copies of the other threads' values. */
  others(): Value[] {
    const contexts = Array.from(
      { length: this.record && runtime.contextCount() },
      (_, context) => context,
    );
    return contexts
      .filter((context) => context !== runtime.contextId)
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
      const slot = slotAt(VALUES.segments, this.record, runtime.contextId);
      this.replace(slot, encode(own.value, "a Combinable's value"));
    } finally {
      this.own = own;
    }
  }

  /** The shared record, up to date with this thread's value. */
  share(owner: object): number {
    if (this.record === 0) {
      this.record = allocate(VALUES);
      bindHandle(this.record, (this.owner = owner));
    }
    this.flush();
    if (!this.isTracked) runtime.trackResult(this);
    return this.record;
  }

  clear(): void {
    this.own = undefined;
    if (this.record === 0) return;
    for (let context = 0; context < runtime.contextCount(); context++) {
      const slot = existingSlot(VALUES.segments, this.record, context);
      if (slot !== 0) this.replace(slot, 0);
    }
    VALUES.generation.add(this.record, 1);
  }
}
