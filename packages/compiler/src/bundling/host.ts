/** What the plugin needs to know of a bundler. Each of `hosts/` answers for one. */
import type { Load } from '../syntax/loads';

/** A file, a module that is left out of the bundle, or one that is not found. */
export type Resolution = { readonly file: string } | 'external' | undefined;

export interface Host {
  readonly root: string;
  /** Set if the build is for the browser: what to change. */
  readonly browserCure?: string;
  /** An expression for the URL or path of the output file that it ends up in, if there is one. */
  readonly ownFile: string | undefined;
  /** It splits modules into chunks by the entries that reach them. */
  readonly isSplitting?: boolean;
  /** The entries' specifiers, in groups that end up sharing modules. */
  entries(): Promise<readonly (readonly string[])[]> | readonly (readonly string[])[];
  /** @param importer undefined for an entry */
  resolve(specifier: string, importer: string | undefined, form: Load['form']): Promise<Resolution>;
  /** Makes a module an entry too, and gives an expression for its chunk's URL. */
  emitChunk?(id: string): string;
  /** It runs every module of a chunk, and so can leave one unrun only as a chunk of its own. */
  readonly lacksRequire?: boolean;
}
