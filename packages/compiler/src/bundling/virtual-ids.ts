/**
 * The plugin's own modules. Each goes by a real file and a query, so that every bundler resolves its
 * imports as it would that file's.
 */
import type { Load } from '../syntax/loads';

export type Virtual =
  /** The library, as text. */
  | { readonly kind: 'library' }
  /** A layer's exports. */
  | { readonly kind: 'layer'; readonly name: string }
  /** The table of a group of entries. */
  | { readonly kind: 'table' }
  /** What an entry runs first: its table, and on a worker nothing more. */
  | { readonly kind: 'start' }
  /** One module that the file loads, for the table. */
  | { readonly kind: Load['form']; readonly name: string };

export const VIRTUAL_ID = /\?concrt=(\w+)-([\da-f]*)\.[cm]js$/;

/** Rollup's plugin for CommonJS goes by the extension. */
export function idOf(file: string, virtual: Virtual): string {
  const name = Buffer.from('name' in virtual ? virtual.name : '').toString('hex');
  return `${file}?concrt=${virtual.kind}-${name}.${virtual.kind === 'require' ? 'cjs' : 'mjs'}`;
}

export function parseId(id: string): [file: string, Virtual] {
  const { 1: kind, 2: name, index } = VIRTUAL_ID.exec(id)!;
  return [id.slice(0, index), { kind, name: Buffer.from(name, 'hex').toString() } as Virtual];
}

export const LIBRARY_ID = idOf(__filename, { kind: 'library' });

export const layerId = (name: string): string => idOf(__filename, { kind: 'layer', name });
