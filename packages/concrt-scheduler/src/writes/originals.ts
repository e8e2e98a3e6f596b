import type { Trail } from '../advice/trail';
import { analysisOf } from '../analysis/analysis';
import { ownValue } from '../base/objects';
import { environmentOf } from '../closure/reader';
import { addressOf } from '../identity/addresses';
import { nextNumber } from '../identity/numbering';
import { types } from '../platform/host';
import { LISTS, contentsOf, isIndex } from '../values/format';

/** What an encoder has written of one object. A flat object has only its number. */
export type Written = Trail | number;

const NOTHING_WRITTEN = new Map<object, Written>();

function stepTo(object: object, holder: object): Omit<Trail, 'from'> | undefined {
  if (ArrayBuffer.isView(holder) || addressOf(holder)) return undefined;
  const key = Reflect.ownKeys(holder).find((each) => ownValue(holder, each) === object);
  if (key !== undefined) return { key: isIndex(key) ? Number(key) : key, isVariable: false };
  if (types.isMap(holder) || types.isSet(holder)) {
    const index = contentsOf(holder).indexOf(object);
    return index < 0 ? undefined : { key: index, isVariable: false };
  }
  const analysis = typeof holder === 'function' ? analysisOf(holder) : undefined;
  const environment = analysis && environmentOf(holder, analysis);
  const name = [...(analysis?.free.keys() ?? [])].find(
    (each) => environment!.lookUp(each) === object,
  );
  return name === undefined ? undefined : { key: name, isVariable: true };
}

/**
 * The objects that some work was copied from, by their numbers in its blob. A reply from the thread
 * that ran the work names them by the same numbers.
 */
export class Originals {
  private knownId = 0;
  /** What the encoder wrote, in the order of their numbers. */
  written: ReadonlyMap<object, Written> = NOTHING_WRITTEN;
  /** If it wrote lists: those, and their names. */
  lists: readonly [readonly unknown[], readonly string[]] | undefined = undefined;
  private followed: Originals | undefined = undefined;
  private numbered: readonly object[] | undefined = undefined;
  private weakly: readonly WeakRef<object>[] | undefined = undefined;
  private weakTwin: Originals | undefined = undefined;

  /** Tells replies to this work from those to any other. */
  get id(): number {
    return (this.knownId ||= nextNumber() & 0x7fffffff || 1);
  }

  /** For work that is a revision of other work, and so has the same objects. */
  follow(other: Originals): void {
    this.followed = other;
    this.knownId = other.id;
    this.written = other.written;
  }

  /** A twin that does not keep them alive. Nobody could tell a copy from an original that has been collected. */
  weaken(): Originals {
    if (this.followed) return this.followed.weaken();
    if (this.weakTwin) return this.weakTwin;
    const twin = (this.weakTwin = new Originals());
    twin.knownId = this.id;
    twin.weakly = Array.from(this.written.keys(), (object) => new WeakRef(object));
    return twin;
  }

  at(number: number): object | undefined {
    if (this.weakly) return this.weakly[number].deref();
    return (this.numbered ??= [...this.written.keys()])[number];
  }

  /** Slow: for an error message. */
  trailTo(object: object): Trail {
    const own = this.written.get(object);
    if (typeof own === 'object') return own;
    const [lists = [], names = []] = this.lists ?? [];
    for (const [at, list] of lists.entries()) {
      const key = Array.isArray(list) ? list.indexOf(object) : -1;
      const from = { from: LISTS, key: names[at], isVariable: true };
      if (key >= 0) return { from, key, isVariable: false, object };
    }
    for (const [holder, written] of this.written) {
      // Only a flat object that came earlier can have brought it, so this cannot go round a cycle.
      if (typeof written === 'number' && !(written < own!)) continue;
      const step = stepTo(object, holder);
      if (step) return { ...step, from: this.trailTo(holder), object };
    }
    return { from: undefined, key: 'an object', isVariable: false };
  }
}

const indexes = new WeakMap<readonly Originals[], Map<number, Originals>>();

export function originalsWithId(all: readonly Originals[], id: number): Originals | undefined {
  if (all.length <= 8) return all.find((each) => each.id === id);
  // A gathering of many tasks would otherwise take quadratic time.
  if (!indexes.has(all)) indexes.set(all, new Map(all.map((each) => [each.id, each])));
  return indexes.get(all)!.get(id);
}
