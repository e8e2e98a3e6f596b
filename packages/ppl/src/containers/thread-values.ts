/**
 * One value for each thread, behind a Combinable.
 *
 * A thread works on its own value as an ordinary object. It copies the value to its slot in the
 * shared record whenever another thread could come to look: when the Combinable is sent, and when
 * a job ends. A reader takes its reference to a slot's blob under the record's lock, and whoever
 * replaces that blob passes through the lock before releasing it. A small integer needs no lock.
 *
 * A round needs no record: each follower works on a blank, whose value is given to the owner's
 * afterwards. Numbers stay with the owner until it shares the record.
 *
 * A short loop runs each of these steps once, and so mostly before V8 has optimised them. That is
 * why they make no closures and no lists that they can do without.
 */
import {
  allocate,
  bindHandle,
  clone,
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

export const LABEL = "a Combinable's value";
/** So many contexts have their slots in the record itself. */
const FIRST_SLOTS = 16;

const VALUES = defineRecord({
  /** A slot for each context, which links to a blob. First, so that `SLOT` reaches these too. */
  slots: field.link('its context, or whoever clears', FIRST_SLOTS),
  /** Of the slots of the other contexts. */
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

/** The address of a context's slot, or 0 if that has yet to be made. */
function slotOf(record: number, context: number): number {
  if (context < FIRST_SLOTS) return record + context;
  return existingSlot(VALUES.segments, record, context - FIRST_SLOTS);
}

const madeSlotOf = (record: number, context: number): number =>
  slotOf(record, context) || slotAt(VALUES.segments, record, context - FIRST_SLOTS);

function holdSlot(record: number, slot: number): number {
  return VALUES.lock.with(record, () => retain(SLOT.load(slot)));
}

/** The blob in a context's slot, which the caller then holds, or 0. */
function hold(record: number, context: number): number {
  const slot = slotOf(record, context);
  const blob = slot && SLOT.load(slot);
  return blob > 0 ? holdSlot(record, slot) : blob;
}

function replace(record: number, slot: number, blob: number): void {
  const old = SLOT.exchange(slot, blob);
  if (old <= 0) return;
  VALUES.lock.lock(record);
  VALUES.lock.unlock(record);
  release(old);
}

export class ThreadValues<Value> implements ThreadResult {
  isTracked = false;
  private own: Local<Value> | undefined = undefined;
  private generation = 0;
  /** 0 while no other thread knows of the values. */
  private record = 0;
  /** While it has no record: each context that has given it a number, and then that number. */
  private given: number[] | undefined = undefined;
  /** The public object, whose handle keeps the record alive for as long as this is tracked. */
  owner: object | undefined = undefined;
  /** Whether the record came from elsewhere, so that the initialiser is a copy. */
  isAdopted = false;

  constructor(public initialise: () => Value) {}

  adopt(record: number, owner: object): void {
    this.record = record;
    this.owner = owner;
    this.isAdopted = true;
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
  private existing(): Local<Value> | undefined {
    if (this.record === 0) return this.own;
    this.dropIfCleared();
    const blob = this.own === undefined ? hold(this.record, runtime.contextId) : 0;
    if (blob !== 0) this.own = { value: consume(blob) as Value };
    return this.own;
  }

  private dropIfCleared(): void {
    const generation = VALUES.generation.load(this.record);
    if (generation !== this.generation) this.own = undefined;
    this.generation = generation;
  }

  /** A copy of each thread's value. */
  copies(): Value[] {
    const own = this.existing();
    const values = own ? [clone(own.value, LABEL)] : [];
    const { given } = this;
    for (let at = 1; given && at < given.length; at += 2) values.push(given[at] as Value);
    const contexts = this.record && runtime.contextCount();
    for (let context = 0; context < contexts; context++) {
      const blob = context === runtime.contextId ? 0 : hold(this.record, context);
      if (blob !== 0) values.push(consume(blob) as Value);
    }
    return values;
  }

  flush(): void {
    if (this.own !== undefined) this.dropIfCleared();
    const { own, record } = this;
    if (own === undefined) return;
    const slot = madeSlotOf(record, runtime.contextId);
    // Out of sight meanwhile, in case the value refers to its own Combinable.
    this.own = undefined;
    try {
      replace(record, slot, encode(own.value, LABEL));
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
    while (this.given?.length) this.publishGiven(this.given);
    this.flush();
    if (!this.isTracked) runtime.trackResult(this);
    return this.record;
  }

  /** One at a time, so that none is lost or doubled if the store is full. */
  private publishGiven(given: number[]): void {
    const slot = madeSlotOf(this.record, given.at(-2)!);
    replace(this.record, slot, encode(given.at(-1), LABEL));
    given.length -= 2;
  }

  get isPrivate(): boolean {
    return this.record === 0 && this.given === undefined;
  }

  /** For a blank. */
  take(): Local<Value> | undefined {
    const { own } = this;
    this.own = undefined;
    return own;
  }

  /** Takes what another context has left in a blank: the blob, or if that is 0, the number. */
  give(owner: object, context: number, blob: number, number: number): void {
    if (blob === 0 && this.record === 0) return void (this.given ??= []).push(context, number);
    const record = this.share(owner);
    replace(record, madeSlotOf(record, context), blob || encode(number, LABEL));
  }

  clear(): void {
    const { record } = this;
    this.own = this.given = undefined;
    if (record === 0) return;
    for (let context = 0; context < runtime.contextCount(); context++) {
      const slot = slotOf(record, context);
      if (slot !== 0) replace(record, slot, 0);
    }
    VALUES.generation.add(record, 1);
  }
}
