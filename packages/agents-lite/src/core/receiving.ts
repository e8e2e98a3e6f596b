/** One attempt to receive, from its first look to its end. */
import { InvalidLinkTargetError } from '@concrt/scheduler';
import { runtime } from '@concrt/scheduler/internal';
import type { Block } from './block';
import { BLOCK } from './block-record';
import { nameOf } from './entity';
import type { Envelope } from './message';
import type { Outbox } from './outbox';
import { eventLoopTurn } from './pacing';
import { DEMAND, GIVE, type Filter, type Hooks } from './protocol';
import { isStoreFull } from './standby';

/** Marks a block that gives one message in all. */
export const ONLY_MESSAGE = Symbol('only message');

export class Reception {
  message: Envelope | undefined = undefined;
  private isLooking = false;
  /** Its last look found nothing that any receiver could have had. */
  private isDry = false;

  /** @param skippedId a message that has been seen already, in a block that keeps its latest */
  constructor(
    private readonly source: Block & Hooks,
    private readonly outbox: Outbox,
    private readonly filter?: Filter<unknown>,
    private readonly skippedId = 0,
  ) {
    if (outbox.hasRoomForTarget || outbox.keepsLatest) return;
    throw new InvalidLinkTargetError(
      `The ${nameOf(source)} has a target, which gets all its messages. Receive from that, or unlink it.`,
    );
  }

  private pick(): Envelope | undefined {
    const { filter, outbox } = this;
    const given = this.source[GIVE]?.(filter === undefined);
    if (given) return given;
    if (filter === undefined && !outbox.keepsLatest)
      return outbox.takeForReceiver() ?? this.findDry();
    for (let seen; (seen = outbox.peekForReceiver());) {
      const { id } = seen;
      let isKept = false;
      try {
        if (id === this.skippedId || (filter && !filter(seen.payload))) return undefined;
        isKept = outbox.keepsLatest;
      } finally {
        if (!isKept) seen.drop();
      }
      const taken = isKept ? seen : outbox.takeForReceiver(id);
      if (taken) return taken;
    }
    return this.findDry();
  }

  private findDry(): undefined {
    this.isDry = true;
  }

  /** A filter that blocks lets mail in, which must not start a second look. */
  private look(): boolean {
    if (this.isLooking) return false;
    this.isLooking = true;
    this.isDry = false;
    try {
      return (this.message ??= this.pick()) !== undefined;
    } finally {
      this.isLooking = false;
    }
  }

  private wait(timeoutMs: number): boolean {
    const { record, ring } = this.outbox;
    runtime.spinUntil(() => ring.size > 0);
    return this.look() || BLOCK.receivers.wait(record, () => this.look(), timeoutMs);
  }

  /** Says whether it got a message in time. */
  run(timeoutMs: number): boolean {
    if (this.look()) return true;
    try {
      this.source[DEMAND]?.(1);
      return timeoutMs === 0 ? this.look() : this.wait(timeoutMs);
    } catch (thrown) {
      // A join had nothing ready, and has no room to ask its sources for more.
      if (timeoutMs === 0 && isStoreFull(thrown)) return false;
      throw thrown;
    } finally {
      this.source[DEMAND]?.(-1);
    }
  }

  private async waitAsync(timeoutMs: number): Promise<void> {
    try {
      this.source[DEMAND]?.(1);
      await BLOCK.receivers.waitAsync(
        this.outbox.record,
        () => this.look(),
        timeoutMs,
        () => this.isDry,
      );
    } finally {
      this.source[DEMAND]?.(-1);
    }
  }

  /** `run` as a promise. Afterwards `message` says whether it got one. */
  async runAsync(timeoutMs: number): Promise<void> {
    if (!this.look()) await this.waitAsync(timeoutMs);
    const turn = eventLoopTurn();
    if (turn) await turn;
  }
}

export async function* messagesOf(source: Block, outbox: Outbox): AsyncGenerator<unknown> {
  for (let lastId = 0; ;) {
    const reception = new Reception(source, outbox, undefined, lastId);
    await reception.runAsync(Infinity);
    lastId = reception.message!.id;
    yield reception.message!.open();
    if (ONLY_MESSAGE in source) return;
  }
}
