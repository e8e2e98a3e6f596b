/** What choices and joins have in common: a numbered list of sources. */
import { InvalidLinkTargetError } from '@concrt/scheduler';
import { requireInstance } from '@concrt/scheduler/internal';
import { locked, perBlock, recordOf, type Block } from '../core/block';
import { BlockList } from '../core/block-list';
import { BLOCK } from '../core/block-record';
import { define } from '../core/entity';
import { SourceBlock } from '../core/source-block';

export type AnySource = SourceBlock<unknown>;

/** The type of a source's messages. */
export type MessageOf<Source> = Source extends AsyncIterable<infer Value> ? Value : never;

export const sourcesOf = perBlock(
  (block: Block) => new BlockList<AnySource>(recordOf(block), BLOCK.sources, BLOCK.sourceCount),
);

/** Lists a source, unless it is listed. */
export function addSource(block: Block, source: Block, limit: number): void {
  const [sources, record] = [sourcesOf(block), define(source)];
  locked(block, () => {
    if (sources.entryFor(record) !== 0) return;
    if (sources.length === limit) {
      throw new InvalidLinkTargetError(
        `The block has all ${limit} of its sources. Make a larger one.`,
      );
    }
    sources.add(record);
  });
}

export function requireSources(
  sources: readonly unknown[],
  name: string,
): asserts sources is AnySource[] {
  if (sources.length === 0) throw new RangeError(`${name} needs at least one source.`);
  sources.forEach((source, index) =>
    requireInstance(source, SourceBlock, `${name}'s argument ${index + 1}`),
  );
  if (new Set(sources).size < sources.length) {
    throw new InvalidLinkTargetError(`${name} was given the same source twice. Give each once.`);
  }
}
