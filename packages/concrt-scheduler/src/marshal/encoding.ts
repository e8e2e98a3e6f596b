/** What the writers of shells and fills need from the encoder that calls them. */
import type { Trail } from '../advice/trail';
import type { Analysis } from '../analysis/analysis';
import type { Demand } from '../analysis/uses';
import type { PoolWriter } from '../values/pools';
import type { Writer } from '../values/stream';
import type { Plan } from './plans';
import type { PrivateBatch } from './private-batch';

/**
 * `work` and `loop` also refuse the writes that can be seen to be lost, and a `setUp` may make any.
 * `salvage` leaves out whatever cannot travel.
 */
export type Purpose = 'work' | 'loop' | 'setUp' | 'value' | 'salvage';

/** One object that is being written. */
export interface Entry extends Trail {
  readonly object: object;
  readonly plan: Plan;
  number: number;
  /** The demands met so far, while the object has been sent only in part. */
  parts: Set<Demand> | undefined;
  /** For a view or a function: its properties are to be sent. */
  hasFill: boolean;
}

/** The writing of one blob. */
export interface Encoding {
  readonly purpose: Purpose;
  readonly isWork: boolean;
  readonly writer: Writer;
  readonly pools: PoolWriter;
  readonly privates: PrivateBatch;
  /** The packages that it names, and the functions that it has copied. */
  readonly packages: Set<string>;
  readonly texts: Analysis[];

  value(
    value: unknown,
    from: Trail | undefined,
    key: PropertyKey,
    demand?: Demand,
    isVariable?: boolean,
  ): void;
  list(values: readonly unknown[], from: Trail): void;
  /** A key is written out once, and by its number after that. */
  key(key: PropertyKey): void;
  /** A refusal of the class is reported at the instance. */
  prototype(entry: Entry): void;
  /** Writes a record that the blob must keep alive. */
  record(record: number): void;
  travels(value: unknown): boolean;
}
