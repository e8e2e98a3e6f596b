/** The edits of one file. None adds a line, so a stack's lines stay true without a source map. */
import { endOf, startOf } from '@concrt/scheduler/compiler';
import type { Node } from 'estree';
import MagicString from 'magic-string';
import type { Unit } from '../syntax/unit';

/** Holds a column's place until all that comes before it on its line is known. */
const COLUMN = /\0(\d+) *"/g;
const COLUMN_WIDTH = 10;

interface Insertion {
  readonly at: number;
  readonly text: string;
  readonly side: 'appendLeft' | 'appendRight' | 'prependLeft';
}

export class Insertions {
  private readonly insertions: Insertion[] = [];
  private readonly replacements: (readonly [Node, string])[] = [];

  /** @param isFinal nothing rewrites the text afterwards, so sites must have the columns of that */
  constructor(
    private readonly unit: Unit,
    private readonly isFinal: boolean,
  ) {}

  get isEmpty(): boolean {
    return this.insertions.length + this.replacements.length === 0;
  }

  add(at: number, text: string): void {
    this.insertions.push({ at, text, side: 'appendLeft' });
  }

  /** Wrap a node before any inside it. */
  wrap(node: Node, before: string, after: string): void {
    this.insertions.push(
      { at: startOf(node), text: before, side: 'appendRight' },
      { at: endOf(node), text: after, side: 'prependLeft' },
    );
  }

  replace(node: Node, text: string): void {
    this.replacements.push([node, text]);
  }

  /** A string literal of `file:line:column`. */
  siteOf(file: string, offset: number): string {
    const { line, column } = this.unit.placeOf(offset);
    const head = JSON.stringify(`${file}:${line}:`).slice(0, -1);
    return head + (this.isFinal ? `\0${offset}`.padEnd(COLUMN_WIDTH) + '"' : `${column}"`);
  }

  private columnsOnceEdited(): (offset: number) => number {
    const byLine = new Map<number, Insertion[]>();
    for (const insertion of this.insertions) {
      const { line } = this.unit.placeOf(insertion.at);
      if (!byLine.has(line)) byLine.set(line, []);
      byLine.get(line)!.push(insertion);
    }
    return (offset) => {
      const { line, column } = this.unit.placeOf(offset);
      const before = byLine.get(line)?.filter(({ at }) => at <= offset) ?? [];
      return before.reduce((total, { text }) => total + text.length, column);
    };
  }

  apply(): MagicString {
    const [edited, columnOf] = [new MagicString(this.unit.text), this.columnsOnceEdited()];
    for (const [node, text] of this.replacements) {
      const breaks = this.unit.text.slice(startOf(node), endOf(node)).replace(/[^\n]/g, '');
      edited.update(startOf(node), endOf(node), text.replace(/\)$/, `${breaks})`));
    }
    const fill = (whole: string, offset: string) =>
      `${columnOf(Number(offset))}"`.padEnd(whole.length);
    for (const { at, text, side } of this.insertions) edited[side](at, text.replace(COLUMN, fill));
    return edited;
  }
}
