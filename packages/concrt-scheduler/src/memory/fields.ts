/**
 * Declares a record in shared memory as named fields, each with its writer, and derives where they
 * lie. `words[job + JOB.scope]` then costs what a literal offset would, as V8 folds the constant.
 */

/** A cache line, in 32-bit words. */
export const LINE = 16;

/** @typeParam Access what the declared record has under the field's name */
export interface Field<Access = number> {
  /** Who may write it, and when. A record's maker does so before any other thread learns of it. */
  readonly writer: string;
  readonly size: number;
  readonly alignment: number;
  readonly isLink: boolean;
  at(offset: number): Access;
}

/** What the allocator needs to know of a record. Its links come first. */
export interface Layout {
  readonly wordCount: number;
  readonly linkCount: number;
}

type Fields = Record<string, Field<unknown>>;

export type Declared<Named extends Fields> = Layout & {
  readonly [Name in keyof Named]: ReturnType<Named[Name]['at']>;
};

/** A record with room to spare, which each of its variants fills in a way of its own. */
export type Extensible<Named extends Fields> = Declared<Named> & {
  variant<More extends Fields>(fields: More): Declared<More>;
};

/** One word, or so many in a row. */
export function word(writer: string, count = 1): Field {
  return { writer, size: count, alignment: 1, isLink: false, at: (offset) => offset };
}

/** 0, or a counted reference to another record, which is released when this one is freed. */
export function link(writer: string, count = 1): Field {
  return { ...word(writer, count), isLink: true };
}

/** 64 bits, or so many such in a row. Its place in `pairs` is half its address. */
export function pair(writer: string, count = 1): Field {
  return { ...word(writer, 2 * count), alignment: 2 };
}

export function spinLock(count = 1): Field {
  return word('its holder, or whoever finds that the holder has ended', count);
}

/** A record that has no links, or so many in a row, inside another. */
export function embedded({ wordCount, linkCount }: Layout, count = 1): Field {
  if (linkCount > 0) throw new RangeError('A record with links cannot be part of another.');
  return word('as its own fields say', count * wordCount);
}

/** Starts a cache line, so that threads which write it do not slow the readers of those before. */
export function onNewLine<Access>(field: Field<Access>): Field<Access> {
  return { ...field, alignment: LINE };
}

/** Places either the links or the other fields from `start` on, and returns where they end. */
function place(fields: Fields, areLinks: boolean, start: number, placed: Map<string, unknown>) {
  let end = start;
  for (const [name, field] of Object.entries(fields)) {
    if (field.isLink !== areLinks) continue;
    const offset = Math.ceil(end / field.alignment) * field.alignment;
    placed.set(name, field.at(offset));
    end = offset + field.size;
  }
  return end;
}

export function defineRecord<Named extends Fields>(
  fields: Named,
  { spareLinks = 0, spareWords = 0 } = {},
): Extensible<Named> {
  const placed = new Map<string, unknown>();
  const linksEnd = place(fields, true, 0, placed);
  const linkCount = linksEnd + spareLinks;
  const wordsEnd = place(fields, false, linkCount, placed);
  const layout = { wordCount: wordsEnd + spareWords, linkCount };

  function variant(more: Fields): object {
    const added = new Map<string, unknown>();
    const fits =
      place(more, true, linksEnd, added) <= linkCount &&
      place(more, false, wordsEnd, added) <= layout.wordCount;
    if (!fits) throw new RangeError(`The record has no room for ${Object.keys(more).join(', ')}.`);
    return { ...layout, ...Object.fromEntries(added) };
  }
  return { ...layout, variant, ...Object.fromEntries(placed) } as Extensible<Named>;
}
