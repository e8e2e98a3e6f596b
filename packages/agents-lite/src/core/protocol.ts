import type { Block } from './block';
import type { Envelope, Message, MessageStatus } from './message';
import type { Ring } from './ring';

/** Says whether a block wants a value. It moves between threads as work functions do. */
export type Filter<Value> = (value: Value) => boolean;

/** The options of a block that takes messages. */
export interface FilterOptions<Value> {
  /** A message that it refuses is declined, and stays with its source. */
  readonly filter?: Filter<Value>;
}

/** Where an offer comes from. C++ `ISource`, as a target sees it. None of these blocks. */
export interface MessageSource<Value> {
  /** Takes the message that is on offer. False if it has gone. C++ `accept`. */
  accept(id: number, target: Target<Value>): boolean;
  /** Holds a message for this target alone. False if it has gone or is held. C++ `reserve`. */
  reserve(id: number, target: Target<Value>): boolean;
  /**
   * Takes the reserved message, and returns its value. C++ `consume`.
   * @throws BadTargetError if the target has no reservation; MessageNotFoundError for another id
   */
  consume(id: number, target: Target<Value>): Value;
  /** Gives a reservation up. C++ `release`. Throws as `consume` does. */
  release(id: number, target: Target<Value>): void;
}

/** A block that takes messages. C++ `ITarget`. */
export interface Target<Value> extends Block {
  /** Offers it a message. C++ `propagate`. Sources call this; a program calls `send`. */
  readonly propagate: (message: Message<Value>, source: MessageSource<Value>) => MessageStatus;
}

/** Hooks for the library's own blocks, under names that a user's subclass cannot collide with. */
export const LINKING = Symbol('linking');
export const UNLINKED = Symbol('unlinked');
export const DEMAND = Symbol('demand');
export const PULL = Symbol('pull');
export const GIVE = Symbol('give');
export const EMIT = Symbol('emit');
export const AFTER_TAKE = Symbol('after take');
export const INTAKE = Symbol('intake');
export const PREPARE = Symbol('prepare');
export const RETRY = Symbol('retry');
export const POSTPONES_ALL = Symbol('postpones all');
export const PASS_ON = Symbol('pass on');

export interface Hooks {
  /** A target is about to get a source. It may refuse by throwing. */
  [LINKING]?(source: Block): void;
  [UNLINKED]?(source: Block): void;
  /** A source has gained or lost a receiver or a target. */
  [DEMAND]?(change: 1 | -1): void;
  /** A receiver is about to look. One that takes anything may be given what cannot be stored. */
  [GIVE]?(takesAnything: boolean): Envelope | undefined;
  /** Keeps a stage's result, and tells no target yet. */
  [EMIT]?(result: never): void;
  /** The ring that a target puts the messages that it accepts in. */
  [INTAKE]?(): Ring | undefined;
  /** A target is about to get a source, and sets aside what it would need in a full store. */
  [PREPARE]?(): void;
  /** Tries again what a full store has held up. */
  [RETRY]?(): unknown;
  /** Whether a target that postpones one message would postpone any other. */
  [POSTPONES_ALL]?(): boolean;
}
