import { InvalidOperationError } from '@concrt/scheduler';
import { decode, encode, release, retain } from '@concrt/scheduler/internal';

/** C++ `message_status`: a target's answer to an offer. `'missed'` means that it was gone. */
export type MessageStatus = 'accepted' | 'declined' | 'postponed' | 'missed';

/** A value on offer. C++ `message`. It is valid during the offer; keep its `id` to claim it later. */
export interface Message<Value> {
  /** Unique within its source. C++ `msg_id`. */
  readonly id: number;
  /** A copy of the value. Reading it after the offer has ended throws `InvalidOperationError`. */
  readonly payload: Value;
}

const RELEASED = -1;

/** A message as it moves between blocks, still encoded. It holds its blob until `drop`. */
export class Envelope<Value = unknown> implements Message<Value> {
  private isDecoded = false;
  private value: unknown = undefined;

  /** @param blob 0 for a number, which needs none */
  constructor(
    readonly id: number,
    public blob: number,
    readonly number: number,
  ) {}

  /** @throws CaptureError if the value cannot be copied */
  static of<Value>(value: Value): Envelope<Value> {
    return typeof value === 'number'
      ? new Envelope(0, 0, value)
      : new Envelope(0, encode(value, 'message'), 0);
  }

  /** A value that is in no blob, and so can only be opened. */
  static opened<Value>(value: Value): Envelope<Value> {
    const envelope = new Envelope<Value>(0, RELEASED, 0);
    [envelope.isDecoded, envelope.value] = [true, value];
    return envelope;
  }

  get payload(): Value {
    if (this.blob === 0) return this.number as Value;
    if (!this.isDecoded) this.value = decode(this.heldBlob());
    this.isDecoded = true;
    return this.value as Value;
  }

  heldBlob(): number {
    if (this.blob !== RELEASED) return this.blob;
    throw new InvalidOperationError(
      'The offer of this message has ended. Reserve and consume it by its id.',
    );
  }

  /** The payload as a blob, which the caller holds. */
  toBlob(): number {
    return this.blob === 0 ? encode(this.number, 'message') : retain(this.heldBlob());
  }

  drop(): void {
    if (this.blob <= 0) return;
    release(this.blob);
    this.blob = RELEASED;
  }

  /** The payload, after which the envelope is spent. */
  open(): Value {
    try {
      return this.payload;
    } finally {
      this.drop();
    }
  }
}
