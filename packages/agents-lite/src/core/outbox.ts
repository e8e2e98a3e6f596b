/**
 * The messages that a source holds, and the offer/reserve/consume protocol over them.
 *
 * A block has no thread of its own. Whichever thread changes a source takes its turn at offering:
 * it shows the front message to each target in link order, holding no lock. A target claims it by
 * id, which fails if another has been quicker, so each message leaves exactly once. A reservation
 * stops all offers until it is consumed or released. Receivers are not linked. They take the front
 * message themselves, once the targets have passed it over.
 *
 * A source that keeps its latest message gives every target a copy. In each link it notes the
 * last id that the target took, and it drops a message once there is a newer one to offer.
 */
import { BadTargetError, ConcurrencyError, MessageNotFoundError } from '@concrt/scheduler';
import { release, reportUnobserved, retain } from '@concrt/scheduler/internal';
import { recordOf, type Block } from './block';
import { BlockList } from './block-list';
import { BLOCK } from './block-record';
import { LINK, notePostponed, resumptionsOf } from './links';
import type { Envelope, MessageStatus } from './message';
import { Ring } from './ring';
import { requestTurn } from './turns';

/** What an outbox needs from its block. */
export interface OutboxOwner {
  offerTo(target: Block, message: Envelope): MessageStatus;
  afterTake(): void;
  resumeSources(): void;
}

const isUnwinding = (thrown: unknown): boolean =>
  thrown instanceof ConcurrencyError && thrown.code === 'canceling';

export class Outbox {
  readonly record: number;
  readonly ring: Ring;
  readonly targets: BlockList<Block>;
  private readonly offerAll = (): void => this.offerUntilStuck();

  constructor(
    block: Block,
    private readonly owner: OutboxOwner,
  ) {
    this.record = recordOf(block);
    this.ring = new Ring(this.record, BLOCK.outgoing, BLOCK.outgoingRing);
    this.targets = new BlockList(this.record, BLOCK.targets, BLOCK.targetCount, (link) =>
      LINK.target.get(link),
    );
  }

  get keepsLatest(): boolean {
    return BLOCK.keepsLatest.get(this.record) === 1;
  }

  /** Changes with each message added. */
  get lastId(): number {
    return BLOCK.lastId.get(this.record);
  }

  locked<Result>(action: () => Result): Result {
    return BLOCK.lock.with(this.record, action);
  }

  /** Adds a message, never ahead of a reserved one. Needs the lock; call `announce` after. */
  insert(message: Envelope, index = this.ring.size): void {
    const id = (this.lastId + 1) | 0 || 1;
    this.ring.insert(Math.max(index, Math.sign(BLOCK.reserver.get(this.record))), id, message);
    BLOCK.lastId.set(this.record, id);
  }

  /** The same, at the back. Takes the lock. */
  put(message: Envelope): void {
    BLOCK.lock.lock(this.record);
    try {
      this.insert(message);
    } finally {
      BLOCK.lock.unlock(this.record);
    }
  }

  add(message: Envelope): void {
    this.put(message);
    this.announce();
  }

  /** Call after any change that may let a message move. */
  announce(): void {
    if (this.targets.length > 0 || this.keepsLatest) {
      requestTurn(BLOCK.offering, this.record, this.offerAll);
      if (this.targets.length > 0 && !this.keepsLatest) return;
    }
    BLOCK.receivers.signalAll(this.record);
  }

  private isUnreserved(): boolean {
    return this.ring.size > 0 && BLOCK.reserver.get(this.record) === 0;
  }

  get hasRoomForTarget(): boolean {
    return this.targets.length < BLOCK.maxTargets.get(this.record);
  }

  /** Needs the lock. */
  private isPassedOver(): boolean {
    return (
      BLOCK.targetCount.get(this.record) === 0 ||
      this.ring.idAt(0) === BLOCK.passedOver.get(this.record)
    );
  }

  /**
   * The id of the message that a target could claim now, or 0. Needs the lock.
   * @param needsNoLink without one, it may have what it would get if it were linked last
   */
  idFor(target: Block, needsNoLink = false): number {
    if (!this.isUnreserved()) return 0;
    const [link, id] = [this.targets.entryFor(recordOf(target)), this.ring.idAt(0)];
    if (link === 0) return needsNoLink && this.hasRoomForTarget && this.isPassedOver() ? id : 0;
    return this.keepsLatest && LINK.lastId.get(link) === id ? 0 : id;
  }

  /** Returns false if the target has resumed its sources since, and the offer should be made again. */
  private notePostponed(target: Block, resumptionsBefore: number): boolean {
    const link = this.locked(() => retain(this.targets.entryFor(recordOf(target))));
    if (link !== 0) notePostponed(link, this.record);
    release(link);
    return resumptionsOf(target) === resumptionsBefore;
  }

  private offerOnce(target: Block, message: Envelope): void {
    for (
      let isSettled = false;
      !isSettled && this.locked(() => this.idFor(target)) === message.id;
    ) {
      const resumptions = resumptionsOf(target);
      try {
        const isPostponed = this.owner.offerTo(target, message) === 'postponed';
        isSettled = !isPostponed || this.notePostponed(target, resumptions);
      } catch (thrown) {
        // The thread that happens to be offering has nothing to do with the target's fault.
        if (!isUnwinding(thrown)) reportUnobserved(thrown);
        isSettled = true;
      }
    }
  }

  private offerUntilStuck(): void {
    const { record, ring } = this;
    for (let message; (message = this.locked(() => this.isUnreserved() && ring.peek(0)));) {
      const { id } = message;
      try {
        for (const target of this.targets.blocks()) this.offerOnce(target, message);
      } finally {
        message.drop();
      }
      const isStuck = this.locked(() => {
        if (!this.isUnreserved() || ring.idAt(0) !== id) return false;
        BLOCK.passedOver.set(record, id);
        if (!this.keepsLatest || ring.size === 1) return true;
        ring.shift().drop();
        return false;
      });
      if (ring.hasRecovered()) this.owner.resumeSources();
      if (isStuck) return BLOCK.receivers.signalAll(record);
    }
  }

  /** Gives the front message to a target. Needs the lock. The caller holds the envelope. */
  private handTo(target: Block): Envelope {
    if (!this.keepsLatest) return this.ring.shift();
    const link = this.targets.entryFor(recordOf(target));
    if (link !== 0) LINK.lastId.set(link, this.ring.idAt(0));
    return this.ring.peek(0);
  }

  /** Tells the block, and the other targets and the receivers, that the front has changed. */
  afterTake(): void {
    if (!this.keepsLatest) this.owner.afterTake();
    if (this.ring.hasRecovered()) this.owner.resumeSources();
    if (this.ring.size > 0 && this.targets.length > 0) this.announce();
  }

  accept(id: number, target: Block): boolean {
    const taken = this.locked(() => id !== 0 && this.idFor(target) === id && this.handTo(target));
    if (!taken) return false;
    taken.drop();
    this.afterTake();
    return true;
  }

  reserve(id: number, target: Block, needsNoLink = false): boolean {
    return this.locked(() => {
      if (id === 0 || this.idFor(target, needsNoLink) !== id) return false;
      BLOCK.reserver.set(this.record, recordOf(target));
      return true;
    });
  }

  /** Ends a reservation. Needs the lock. */
  private redeem(id: number, target: Block): void {
    if (BLOCK.reserver.get(this.record) !== recordOf(target)) {
      throw new BadTargetError(
        'This target holds no reservation on the source. Call reserve first.',
      );
    }
    if (this.ring.idAt(0) !== id) {
      throw new MessageNotFoundError(
        `The reserved message is ${this.ring.idAt(0)}, not ${id}. Use that id.`,
      );
    }
    BLOCK.reserver.set(this.record, 0);
  }

  /** The caller holds the envelope. */
  consume(id: number, target: Block): Envelope {
    const taken = this.locked(() => (this.redeem(id, target), this.handTo(target)));
    this.afterTake();
    this.announce();
    return taken;
  }

  release(id: number, target: Block): void {
    this.locked(() => this.redeem(id, target));
    this.announce();
  }

  /** Where the message that a receiver may have is, or -1. Needs the lock. */
  private receivable(): number {
    if (this.keepsLatest) return this.ring.size - 1;
    return this.isUnreserved() && this.isPassedOver() ? 0 : -1;
  }

  /** A look at the message that a receiver may have. The caller holds the envelope. */
  peekForReceiver(): Envelope | undefined {
    return this.locked(() =>
      this.receivable() < 0 ? undefined : this.ring.peek(this.receivable()),
    );
  }

  /** Takes the front of a queue: any message, or only the one with this id. The caller holds it. */
  takeForReceiver(id?: number): Envelope | undefined {
    let taken: Envelope | undefined;
    BLOCK.lock.lock(this.record);
    try {
      const isThere = this.receivable() === 0 && (id === undefined || this.ring.idAt(0) === id);
      if (isThere) taken = this.ring.shift();
    } finally {
      BLOCK.lock.unlock(this.record);
    }
    if (taken === undefined) return undefined;
    this.afterTake();
    // A receiver with a filter may have been waiting for the next one.
    if (this.ring.size > 0) BLOCK.receivers.signalAll(this.record);
    return taken;
  }
}
