/**
 * A growing ring of messages, inside a block's record. A method needs the block's lock, unless it
 * says otherwise.
 *
 * A message must not leave its source for a ring that then cannot grow. So an offer is first promised
 * a place, which the same thread's next insertion uses.
 */
import { Table, defineRecord, field, release, retain } from '@concrt/scheduler/internal';
import { BLOCK, RING } from './block-record';
import { Envelope } from './message';
import { isStoreFull } from './standby';

const MESSAGE = defineRecord({
  id: field.word("under the block's lock"),
  /** The value of a message that has no blob. */
  number: field.float("under the block's lock"),
});
const MESSAGES = new Table(field.link("under the block's lock"), MESSAGE);

const MIN_CAPACITY = 4;
const MAX_IDLE_CAPACITY = 4096;

export class Ring {
  private readonly state: number;
  /** How many of the promised places are this thread's. */
  private ownPromises = 0;

  /** @param offset where the ring's state is in the block's record */
  constructor(
    private readonly block: number,
    private readonly link: field.Word,
    offset: number,
  ) {
    this.state = block + offset;
  }

  get size(): number {
    return RING.size.get(this.state);
  }

  /** How many messages have ever left the front. */
  get departed(): number {
    return RING.first.get(this.state);
  }

  private get capacity(): number {
    return RING.capacity.get(this.state);
  }

  private placeOf(index: number): number {
    return (RING.first.get(this.state) + index) & (RING.capacity.get(this.state) - 1);
  }

  idAt(index: number): number {
    return MESSAGE.id.get(
      MESSAGES.rowAt(this.link.get(this.block), this.capacity, this.placeOf(index)),
    );
  }

  /** The envelope borrows the ring's reference. */
  private borrow(index: number): Envelope {
    const table = this.link.get(this.block);
    const place = this.placeOf(index);
    const row = MESSAGES.rowAt(table, this.capacity, place);
    return new Envelope(
      MESSAGE.id.get(row),
      MESSAGES.link.get(table + place),
      MESSAGE.number.get(row),
    );
  }

  private put(index: number, id: number, blob: number, number: number): void {
    const table = this.link.get(this.block);
    const place = this.placeOf(index);
    const row = MESSAGES.rowAt(table, this.capacity, place);
    MESSAGES.link.set(table + place, blob);
    MESSAGE.id.set(row, id);
    MESSAGE.number.set(row, number);
  }

  /** The caller holds the envelope. */
  peek(index: number): Envelope {
    const envelope = this.borrow(index);
    retain(envelope.blob);
    return envelope;
  }

  /** The caller holds the envelope. The ring must not be empty. */
  shift(): Envelope {
    const envelope = this.borrow(0);
    const size = this.size - 1;
    MESSAGES.link.set(this.link.get(this.block) + this.placeOf(0), 0);
    RING.first.set(this.state, this.departed + 1);
    RING.size.set(this.state, size);
    if (size === 0 && this.capacity > MAX_IDLE_CAPACITY) this.shrink();
    return envelope;
  }

  private shrink(): void {
    try {
      this.resize(MAX_IDLE_CAPACITY);
    } catch (thrown) {
      if (!isStoreFull(thrown)) throw thrown;
    }
  }

  /** Sees that one more message would fit. */
  makeRoom(): void {
    const { capacity } = this;
    if (this.size + RING.promised.get(this.state) < capacity) return;
    this.resize(Math.max(MIN_CAPACITY, 2 * capacity));
  }

  /**
   * Keeps a place for this thread. Takes the lock.
   * @returns what to give to `endPromise`
   * @throws SchedulerResourceAllocationError if there is none, and the store is full
   */
  promise(): number {
    BLOCK.lock.lock(this.block);
    try {
      this.makeRoom();
      this.countPromise(1);
      return this.ownPromises;
    } catch (thrown) {
      RING.isShort.store(this.state, 1);
      throw thrown;
    } finally {
      BLOCK.lock.unlock(this.block);
    }
  }

  /** Gives the place back, if it was not used, and says whether it did. Takes the lock. */
  endPromise(promise: number): boolean {
    if (this.ownPromises < promise) return false;
    BLOCK.lock.with(this.block, () => this.countPromise(-1));
    return true;
  }

  private countPromise(change: 1 | -1): void {
    this.ownPromises += change;
    RING.promised.set(this.state, RING.promised.get(this.state) + change);
  }

  /** Says yes once, when a ring that has refused a promise is half empty. Needs no lock. */
  hasRecovered(): boolean {
    if (RING.isShort.get(this.state) === 0 || 2 * this.size > this.capacity) return false;
    return RING.isShort.exchange(this.state, 0) === 1;
  }

  /** Adds a message, with a reference of its own. */
  insert(index: number, id: number, message: Envelope): void {
    const { size } = this;
    const blob = message.heldBlob();
    if (this.ownPromises > 0) this.countPromise(-1);
    else this.makeRoom();
    for (let at = size; at > index; at--) {
      const moved = this.borrow(at - 1);
      this.put(at - 1, 0, 0, 0);
      this.put(at, moved.id, moved.blob, moved.number);
    }
    this.put(index, id, retain(blob), message.number);
    RING.size.set(this.state, size + 1);
  }

  private resize(capacity: number): void {
    const [old, resized] = [this.link.get(this.block), MESSAGES.allocate(capacity)];
    for (let index = 0; index < this.size; index++) {
      const from = this.placeOf(index);
      const to = (this.departed + index) & (capacity - 1);
      const oldRow = MESSAGES.rowAt(old, this.capacity, from);
      const row = MESSAGES.rowAt(resized, capacity, to);
      const blob = MESSAGES.link.get(old + from);
      MESSAGES.link.set(old + from, 0);
      MESSAGES.link.set(resized + to, blob);
      MESSAGE.id.set(row, MESSAGE.id.get(oldRow));
      MESSAGE.number.set(row, MESSAGE.number.get(oldRow));
    }
    this.link.set(this.block, resized);
    RING.capacity.set(this.state, capacity);
    release(old);
  }
}
