import { requireInstance, requireInteger } from '../base/arguments';
import { contextId } from '../memory/arena';

/**
 * Where work would best run, as a bias and never a demand. C++ `location`. A plain value, which
 * can be copied to any thread. Nothing here blocks or notices cancellation.
 */
export class Location {
  /** The preferred context plus one, or 0 for anywhere. */
  private affinity = 0;

  /** The caller's own thread, whose caches and `ThreadLocal`s are warm. C++ `location::current`. */
  static current(): Location {
    const location = new Location();
    location.affinity = contextId + 1;
    return location;
  }

  /**
   * C++ `location::from_numa_node`. Node cannot pin threads, so node 0 is the whole machine.
   * @throws RangeError for any other node
   */
  static fromNumaNode(node: number): Location {
    requireInteger(node, 'The NUMA node', 0);
    if (node > 0)
      throw new RangeError(`The only NUMA node that Node.js can name is 0, not ${node}.`);
    return new Location();
  }

  /** C++ `operator==`. `new Location()` is the whole machine. */
  equals(other: Location): boolean {
    return this.affinity === Location.affinityOf(other);
  }

  /** @internal */
  static affinityOf(location: Location | undefined): number {
    if (location === undefined) return 0;
    requireInstance(location, Location, 'The location');
    return location.affinity;
  }
}
