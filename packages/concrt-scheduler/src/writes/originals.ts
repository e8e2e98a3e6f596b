import type { Trail } from '../advice/trail';
import { analysisOf } from '../analysis/analysis';
import { ownValue } from '../base/objects';
import { environmentOf } from '../closure/reader';
import { addressOf } from '../identity/addresses';
import { nextNumber } from '../identity/numbering';
import { isIndex } from '../values/format';

/** What an encoder has written of one object. A flat object has only its number. */
export type Written = Trail | number;

const NOTHING_WRITTEN = new Map<object, Written>();

/**
 * The objects that some work was copied from, by their numbers in its blob. A reply from the thread
 * that ran the work names them by the same numbers.
 */
export class Originals {
  private knownId = 0;
  /** What the encoder wrote, in the order of their numbers. */
  written: ReadonlyMap<object, Written> = NOTHING_WRITTEN;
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
    for (const [holder, from] of this.written) {
      if (typeof from === 'number' || ArrayBuffer.isView(holder) || addressOf(holder)) continue;
      const key = Reflect.ownKeys(holder).find((each) => ownValue(holder, each) === object);
      if (key !== undefined)
        return { from, key: isIndex(key) ? Number(key) : key, isVariable: false, object };
      const analysis = typeof holder === 'function' ? analysisOf(holder) : undefined;
      const environment = analysis && environmentOf(holder, analysis);
      const name = [...(analysis?.free.keys() ?? [])].find(
        (each) => environment!.lookUp(each) === object,
      );
      if (name !== undefined) return { from, key: name, isVariable: true, object };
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
