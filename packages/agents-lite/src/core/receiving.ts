/** One attempt to receive, from its first look to its end. */
import { InvalidLinkTargetError } from '@concrt/scheduler';
import { runtime } from '@concrt/scheduler/internal';
import type { Block } from './block';
import { BLOCK } from './block-record';
import { nameOf } from './entity';
import type { Envelope } from './message';
import type { Outbox } from './outbox';
import { DEMAND, PULL, type Filter, type Hooks } from './protocol';

/** Marks a block that gives one message in all. */
export const ONLY_MESSAGE = Symbol('only message');

export class Reception {
  message: Envelope | undefined = undefined;
  private isLooking = false;

  /** @param skippedId a message that has been seen already, in a block that keeps its latest */
  constructor(
    private readonly source: Block & Hooks,
    private readonly outbox: Outbox,
    private readonly filter?: Filter<unknown>,
    private readonly skippedId = 0,
  ) {
    if (outbox.targets.length < BLOCK.maxTargets.get(outbox.record) || outbox.keepsLatest) return;
    throw new InvalidLinkTargetError(
      `The ${nameOf(source)} has a target, which gets all its messages. Receive from that, or unlink it.`,
    );
  }

  private pick(): Envelope | undefined {
    const { filter, outbox } = this;
    this.source[PULL]?.();
    if (filter === undefined && !outbox.keepsLatest) return outbox.takeForReceiver();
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
    return undefined;
  }

  /** A filter that blocks lets mail in, which must not start a second look. */
  private look(): boolean {
    if (this.isLooking) return false;
    this.isLooking = true;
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
    this.source[DEMAND]?.(1);
    try {
      if (timeoutMs === 0) return this.look();
      return this.wait(timeoutMs);
    } finally {
      this.source[DEMAND]?.(-1);
    }
  }

  async runAsync(timeoutMs: number): Promise<boolean> {
    if (this.look()) return true;
    this.source[DEMAND]?.(1);
    try {
      return await BLOCK.receivers.waitAsync(this.outbox.record, () => this.look(), timeoutMs);
    } finally {
      this.source[DEMAND]?.(-1);
    }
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
