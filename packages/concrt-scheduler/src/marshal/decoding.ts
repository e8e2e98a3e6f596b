/** What the readers of shells and fills need from the decoder that calls them. */
import type { Trail } from '../advice/trail';
import type { PrivatePlace } from '../closure/privates';
import type { Rebuilt } from '../closure/rebuild';
import type { Fill, Tag } from '../values/format';
import type { PoolReader } from '../values/pools';
import type { Reader } from '../values/stream';
import type { Snapshots } from '../writes/snapshots';
import type { HelperUse } from './kept-helpers';

/** One object that is being read. */
export interface Entry extends Trail {
  readonly tag: Tag;
  object: object;
  /** The function made from the stream. `object` differs if the caller's own class is used. */
  rebuilt: Rebuilt | undefined;
  /** The kind of its latest fill, if it has had one. */
  fill: Fill | undefined;
}

/** The reading of one blob. */
export interface Decoding {
  /** The value is a work function, not a result that its receiver will own. */
  readonly isReadOnly: boolean;
  readonly reader: Reader;
  readonly pools: PoolReader;
  readonly snapshots: Snapshots;
  readonly helpers: HelperUse;
  /** The copied classes, by their numbers. */
  readonly classes: Map<number, object>;
  /** Whether it has rebuilt any function from source. */
  hasCode: boolean;

  value(from: Trail | undefined, key: PropertyKey, isVariable?: boolean, tag?: Tag): unknown;
  /** A value that error messages do not tell apart from the object it belongs to. */
  partOf(trail: Trail): unknown;
  list(from: Trail): unknown[];
  key(): PropertyKey;
  noteSparse(array: object): void;
  setPrivateLater(place: PrivatePlace, value: unknown): void;
}

export function withPrototype(object: object, prototype: unknown): object {
  if (Object.getPrototypeOf(object) === prototype) return object;
  return Object.setPrototypeOf(object, prototype as object | null) as object;
}
