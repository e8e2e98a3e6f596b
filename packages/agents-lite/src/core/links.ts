/**
 * A link from a source to a target. The source lists it, and the target chains it while it has
 * postponed that source. So postponing and resuming need no room in the store.
 *
 * A source reads the target's `resumptions` before its offer and again once the link is chained, so
 * it cannot miss a resumption that comes in between.
 */
import { allocate, defineRecord, field, release, retain } from '@concrt/scheduler/internal';
import { recordOf, type Block } from './block';
import { BLOCK } from './block-record';
import { entityOf } from './entity';

const UNDER_TARGETS_LOCK = "under the target's lock";

export const LINK = defineRecord({
  target: field.link('its maker'),
  /** These two are set only while it is chained, or a target would keep its sources alive. */
  source: field.link(UNDER_TARGETS_LOCK),
  next: field.link(UNDER_TARGETS_LOCK),
  /** 1 once it has been unlinked. */
  isCut: field.word(UNDER_TARGETS_LOCK),
  /** The last message that the target took, from a source that keeps its latest. */
  lastId: field.word("under the source's lock"),
});

/** The caller holds it. */
export function makeLink(target: number): number {
  const link = allocate(LINK);
  LINK.target.set(link, retain(target));
  return link;
}

export function resumptionsOf(target: Block): number {
  return BLOCK.resumptions.load(recordOf(target));
}

/** Has the link's target remember that it postponed the source. */
export function notePostponed(link: number, source: number): void {
  const target = LINK.target.get(link);
  BLOCK.lock.with(target, () => {
    if (LINK.source.get(link) !== 0 || LINK.isCut.get(link) === 1) return;
    LINK.source.set(link, retain(source));
    LINK.next.set(link, BLOCK.postponed.exchange(target, retain(link)));
  });
}

/** Makes the target forget a link that its source has dropped. */
export function cut(link: number): void {
  const target = LINK.target.get(link);
  BLOCK.lock.with(target, () => {
    LINK.isCut.set(link, 1);
    if (LINK.source.get(link) === 0) return;
    let [holder, place] = [target, BLOCK.postponed];
    while (place.get(holder) !== link) [holder, place] = [place.get(holder), LINK.next];
    place.set(holder, LINK.next.exchange(link, 0));
    release(LINK.source.exchange(link, 0));
    release(link);
  });
}

/** Wakes the senders that a target has postponed, and forgets and returns the sources, oldest first. */
export function takePostponed(target: Block): readonly Block[] {
  const record = recordOf(target);
  BLOCK.resumptions.add(record, 1);
  BLOCK.senders.signalAll(record);
  if (BLOCK.postponed.load(record) === 0) return [];
  const sources: number[] = [];
  BLOCK.lock.with(record, () => {
    for (let link = BLOCK.postponed.exchange(record, 0), next; link !== 0; link = next) {
      next = LINK.next.exchange(link, 0);
      sources.push(LINK.source.exchange(link, 0));
      release(link);
    }
  });
  try {
    return sources.reverse().map((source) => entityOf(source) as Block);
  } finally {
    sources.forEach(release);
  }
}
