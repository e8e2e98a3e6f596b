import type { Work } from './frames';
import type { Site } from './site';

export interface QueuedTask {
  readonly task: Work;
  readonly site: Site;
}

const MIN_COMPACTION = 1024;

/**
 * The unstarted tasks that one thread holds for one group. The owner takes them in the order
 * given, as a serial program would, but takes those that tasks add newest first, so that a
 * recursion holds a path of its tree in memory and not a whole level.
 */
export class TaskQueue {
  private tasks: (Work | undefined)[] = [];
  private sites: Site[] = [];
  private head = 0;
  /** Tasks from here on were added by tasks. */
  private firstNested = 0;

  get size(): number {
    return this.tasks.length - this.head;
  }

  get oldestSite(): Site {
    return this.sites[this.head];
  }

  get newestSite(): Site {
    return this.sites[this.sites.length - 1];
  }

  add(task: Work, site: Site, isNested: boolean): void {
    this.tasks.push(task);
    this.sites.push(site);
    if (!isNested) this.firstNested = this.tasks.length;
  }

  takeOldest(): QueuedTask {
    const taken = { task: this.tasks[this.head]!, site: this.sites[this.head] };
    this.tasks[this.head++] = undefined;
    if (this.size === 0 || (this.head > MIN_COMPACTION && this.head > 4 * this.size))
      this.compact();
    return taken;
  }

  takeNext(): QueuedTask {
    if (this.tasks.length <= this.firstNested) return this.takeOldest();
    return { task: this.tasks.pop()!, site: this.sites.pop()! };
  }

  /** The next task, if it has this site. */
  takeNextOf(site: Site): Work | undefined {
    const nextSite = this.tasks.length <= this.firstNested ? this.oldestSite : this.newestSite;
    return nextSite === site ? this.takeNext().task : undefined;
  }

  clear(): void {
    this.head = this.tasks.length;
    this.compact();
  }

  private compact(): void {
    this.tasks = this.tasks.slice(this.head);
    this.sites = this.sites.slice(this.head);
    this.firstNested = Math.max(0, this.firstNested - this.head);
    this.head = 0;
  }
}
