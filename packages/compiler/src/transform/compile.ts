/** The transform of one file, which the hooks and every plugin share. */
import type MagicString from 'magic-string';
import type { Unit } from '../syntax/unit';
import { Insertions } from './insertions';
import { writeLists, type Naming } from './lists';
import { findMovable } from './movable';
import { reachOf } from './reach';

/**
 * @param insertions may hold a bundle's own edits already
 * @returns undefined if nothing has changed
 */
export function compile(
  unit: Unit,
  naming: Naming,
  insertions = new Insertions(unit, true),
): MagicString | undefined {
  // The calls that it would write use these two.
  const hidesGlobal = unit.scopes.scopes.some(
    ({ set }) => set.has('globalThis') || set.has('Object'),
  );
  if (!hidesGlobal) writeLists(unit, findMovable(unit, reachOf(unit)), insertions, naming);
  return insertions.isEmpty ? undefined : insertions.apply();
}
