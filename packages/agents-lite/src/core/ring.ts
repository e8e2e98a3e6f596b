/** A growing ring of messages, inside a block's record. Every method needs the block's lock. */
import { Table, defineRecord, field, release, retain } from '@concrt/scheduler/internal';
import { RING } from './block-record';
import { Envelope } from './message';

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
    if (size === 0 && this.capacity > MAX_IDLE_CAPACITY) this.resize(MAX_IDLE_CAPACITY);
    return envelope;
  }

  /** Adds a message, with a reference of its own. */
  insert(index: number, id: number, message: Envelope): void {
    const { size } = this;
    const blob = message.heldBlob();
    if (size === this.capacity) this.resize(Math.max(MIN_CAPACITY, 2 * size));
    for (let at = size; at > index; at--) {
      const moved = this.borrow(at - 1);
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
      MESSAGES.link.set(resized + to, MESSAGES.link.get(old + from));
      MESSAGES.link.set(old + from, 0);
      MESSAGE.id.set(row, MESSAGE.id.get(oldRow));
      MESSAGE.number.set(row, MESSAGE.number.get(oldRow));
    }
    this.link.set(this.block, resized);
    RING.capacity.set(this.state, capacity);
    release(old);
  }
}
