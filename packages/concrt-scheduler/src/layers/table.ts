import type { Field, Layout } from '../memory/fields';
import { allocateWords } from '../memory/records';
import type { Word } from './fields';

/** A record of any length: so many links, and after them a row of other fields for each. */
export class Table {
  /** The link at `index` is that of `table + index`. */
  declare readonly link: Word;
  declare private readonly rowWords: number;

  constructor(link: Field<Word>, row?: Layout) {
    this.link = link.at(0);
    this.rowWords = row?.wordCount ?? 0;
  }

  /** The caller holds it. */
  allocate(length: number): number {
    return allocateWords(length * (1 + this.rowWords), length);
  }

  rowAt(table: number, length: number, index: number): number {
    return table + length + index * this.rowWords;
  }
}
