/** The transform of one file, which the hooks and every plugin share. */
import type MagicString from 'magic-string';
import type { Unit } from '../syntax/unit';
import { findCollisions, type Collision } from './collisions';
import { Insertions } from './insertions';
import { writeLists, type Naming } from './lists';
import { findMovable } from './movable';
import { Reach } from './reach';

export interface Compiled {
  /** Undefined if nothing has changed. */
  readonly edited: MagicString | undefined;
  readonly collisions: readonly Collision[];
  readonly reach: Reach;
}

/** @param insertions may hold a bundle's own edits already */
export function compile(
  unit: Unit,
  naming: Naming,
  insertions = new Insertions(unit, true),
): Compiled {
  const reach = new Reach(unit);
  // The calls that it would write use these two.
  const hidesGlobal = unit.scopes.scopes.some(
    ({ set }) => set.has('globalThis') || set.has('Object'),
  );
  if (!hidesGlobal) writeLists(unit, findMovable(unit, reach), insertions, naming);
  return {
    edited: insertions.isEmpty ? undefined : insertions.apply(),
    collisions: findCollisions(unit, reach, naming.file),
    reach,
  };
}
