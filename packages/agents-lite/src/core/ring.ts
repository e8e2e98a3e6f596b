/** A growing ring of messages, inside a block's record. Every method needs the block's lock. */
import { allocate, release, retain, words } from '@concrt/scheduler/internal';
import { Envelope } from './message';

/** `FIRST` only ever goes up, so it also counts the messages that have left. */
const FIRST = 0;
const SIZE = 1;
const CAPACITY = 2;

/** The ring's record has a link for each message, and then these words for each. */
const ID = 0;
const NUMBER = 1;
const DETAIL_WORDS = 3;
const MIN_CAPACITY = 4;
const MAX_IDLE_CAPACITY = 4096;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

export class Ring {
  constructor(
    private readonly link: number,
    private readonly state: number,
  ) {}

  get size(): number {
    return words[this.state + SIZE];
  }

  /** How many messages have ever left the front. */
  get departed(): number {
    return words[this.state + FIRST];
  }

  private placeOf(index: number): number {
    return (words[this.state + FIRST] + index) & (words[this.state + CAPACITY] - 1);
  }

  private detailsOf(place: number): number {
    return words[this.link] + words[this.state + CAPACITY] + place * DETAIL_WORDS;
  }

  idAt(index: number): number {
    return words[this.detailsOf(this.placeOf(index)) + ID];
  }

  /** The envelope borrows the ring's reference. */
  private borrow(index: number): Envelope {
    const place = this.placeOf(index);
    const details = this.detailsOf(place);
    halves[0] = words[details + NUMBER];
    halves[1] = words[details + NUMBER + 1];
    return new Envelope(words[details + ID], words[words[this.link] + place], double[0]);
  }

  private put(index: number, id: number, blob: number, number: number): void {
    const place = this.placeOf(index);
    const details = this.detailsOf(place);
    double[0] = number;
    words[words[this.link] + place] = blob;
    words[details + ID] = id;
    words[details + NUMBER] = halves[0];
    words[details + NUMBER + 1] = halves[1];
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
    words[words[this.link] + this.placeOf(0)] = 0;
    words[this.state + FIRST]++;
    if (--words[this.state + SIZE] === 0 && words[this.state + CAPACITY] > MAX_IDLE_CAPACITY) {
      this.resize(MAX_IDLE_CAPACITY);
    }
    return envelope;
  }

  /** Adds a message, with a reference of its own. */
  insert(index: number, id: number, message: Envelope): void {
    const { size } = this;
    const blob = message.heldBlob();
    if (size === words[this.state + CAPACITY]) this.resize(Math.max(MIN_CAPACITY, 2 * size));
    for (let at = size; at > index; at--) {
      const moved = this.borrow(at - 1);
      this.put(at, moved.id, moved.blob, moved.number);
    }
    this.put(index, id, retain(blob), message.number);
    words[this.state + SIZE] = size + 1;
  }

  private resize(capacity: number): void {
    const larger = allocate(capacity * (1 + DETAIL_WORDS), capacity);
    const [old, first] = [words[this.link], words[this.state + FIRST]];
    for (let index = 0; index < this.size; index++) {
      const [from, to] = [this.placeOf(index), (first + index) & (capacity - 1)];
      const details = this.detailsOf(from);
      words[larger + to] = words[old + from];
      words[old + from] = 0;
      for (let word = 0; word < DETAIL_WORDS; word++) {
        words[larger + capacity + to * DETAIL_WORDS + word] = words[details + word];
      }
    }
    words[this.link] = larger;
    words[this.state + CAPACITY] = capacity;
    release(old);
  }
}
