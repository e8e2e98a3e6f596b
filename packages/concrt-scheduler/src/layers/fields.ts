/**
 * The fields of an upper layer's records. Each is an object that reaches its own word of a record,
 * and nothing else. V8 inlines these calls, so they cost what the scheduler's bare offsets do.
 */
import { block, blockAsync, conditionWait } from '../blocking/block';
import { withMutex } from '../blocking/mutex';
import type { Handle } from '../identity/handle';
import { words as arenaWords } from '../memory/arena';
import * as plain from '../memory/fields';
import type { Field } from '../memory/fields';
import { lockSpin, unlockSpin, withSpinLock } from '../memory/spin-lock';
import type { WaitKind } from '../pool/deadlock';
import { MUTEX } from '../waiters/lock-record';
import { WAIT_QUEUE, signalAll } from '../waiters/wait-queue';

export { blobOfInteger, integerIn } from '../memory/blobs';
export { embedded, onNewLine } from '../memory/fields';
export type { Declared, Extensible, Field } from '../memory/fields';

const words = arenaWords;

class Accessor {
  /** A class field would start as undefined, and V8 folds only a property that is written once. */
  declare protected readonly offset: number;

  constructor(offset: number) {
    this.offset = offset;
  }
}

/** Where a field is so many in a row, the one at `index` is that of `record + index`. */
export class Word extends Accessor {
  /** A plain read, for a word that is guarded by a lock or never changes. */
  get(record: number): number {
    return words[record + this.offset];
  }

  set(record: number, value: number): void {
    words[record + this.offset] = value;
  }

  load(record: number): number {
    return Atomics.load(words, record + this.offset);
  }

  store(record: number, value: number): void {
    Atomics.store(words, record + this.offset, value);
  }

  /** This and the two below return the value before. */
  add(record: number, change: number): number {
    return Atomics.add(words, record + this.offset, change);
  }

  exchange(record: number, value: number): number {
    return Atomics.exchange(words, record + this.offset, value);
  }

  compareExchange(record: number, expected: number, value: number): number {
    return Atomics.compareExchange(words, record + this.offset, expected, value);
  }
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Never atomic. */
export class Float extends Accessor {
  get(record: number): number {
    halves[0] = words[record + this.offset];
    halves[1] = words[record + this.offset + 1];
    return double[0];
  }

  set(record: number, value: number): void {
    double[0] = value;
    words[record + this.offset] = halves[0];
    words[record + this.offset + 1] = halves[1];
  }
}

/** For short sections, which run no user code and no codec. */
export class SpinLock extends Accessor {
  with<Result>(record: number, action: () => Result): Result {
    return withSpinLock(record + this.offset, action);
  }

  /** For a hot path, which must then unlock in a `finally`. */
  lock(record: number): void {
    lockSpin(record + this.offset);
  }

  unlock(record: number): void {
    unlockSpin(record + this.offset);
  }
}

/** A lock whose waiters block cooperatively. */
export class Mutex extends Accessor {
  constructor(
    offset: number,
    private readonly kind: WaitKind,
  ) {
    super(offset);
  }

  with<Result>(handle: Handle, action: () => Result): Result {
    return withMutex(this.kind, handle, this.offset, action);
  }
}

/** The waiters for a condition, whose every change must be signaled. */
export class WaitQueue extends Accessor {
  constructor(
    offset: number,
    private readonly kind: WaitKind,
  ) {
    super(offset);
  }

  signalAll(record: number): void {
    signalAll(record + this.offset);
  }

  /**
   * Blocks cooperatively until `isOver` says yes. Returns false if the time ran out.
   * @throws DeadlockError if it never could; unwinds the task if that is canceled
   */
  wait(record: number, isOver: () => boolean, timeoutMs: number): boolean {
    return block(conditionWait(this.kind, record, record + this.offset, false, isOver), timeoutMs);
  }

  /** @param isDry says, after `isOver` has said no, that this thread's later waiters need not be asked */
  waitAsync(
    record: number,
    isOver: () => boolean,
    timeoutMs: number,
    isDry?: () => boolean,
  ): Promise<boolean> {
    return blockAsync(
      conditionWait(this.kind, record, record + this.offset, true, isOver, isDry),
      timeoutMs,
    );
  }
}

function accessedBy<Access>(declared: Field, at: (offset: number) => Access): Field<Access> {
  return { ...declared, at };
}

const asWord = (offset: number): Word => new Word(offset);

export function word(writer: string, count = 1): Field<Word> {
  return accessedBy(plain.word(writer, count), asWord);
}

export function link(writer: string, count = 1): Field<Word> {
  return accessedBy(plain.link(writer, count), asWord);
}

export function float(writer: string): Field<Float> {
  return accessedBy(plain.word(writer, 2), (offset) => new Float(offset));
}

export function spinLock(count = 1): Field<SpinLock> {
  return accessedBy(plain.spinLock(count), (offset) => new SpinLock(offset));
}

/** @param kind what a deadlock's report calls a wait for it */
export function mutex(kind: WaitKind): Field<Mutex> {
  return accessedBy(plain.embedded(MUTEX), (offset) => new Mutex(offset, kind));
}

export function waitQueue(kind: WaitKind): Field<WaitQueue> {
  return accessedBy(plain.embedded(WAIT_QUEUE), (offset) => new WaitQueue(offset, kind));
}
