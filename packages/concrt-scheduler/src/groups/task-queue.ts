import type { Work } from '../base/arguments';
import type { Site } from '../sharing/site';

export interface QueuedTask {
  readonly task: Work;
  readonly site: Site;
}

/** Neighbouring tasks of one site. One array for all would be copied again and again as it grew. */
interface Run {
  readonly site: Site;
  readonly isNested: boolean;
  readonly tasks: (Work | undefined)[];
  taken: number;
  older: Run | undefined;
  newer: Run | undefined;
}

const MAX_RUN = 1024;

/**
 * The unstarted tasks that one thread holds for one group. The owner takes them in the order
 * given, as a serial program would, but takes those that tasks add newest first, so that a
 * recursion holds a path of its tree in memory and not a whole level.
 */
export class TaskQueue {
  size = 0;
  private oldest: Run | undefined = undefined;
  private newest: Run | undefined = undefined;

  get oldestSite(): Site {
    return this.oldest!.site;
  }

  get newestSite(): Site {
    return this.newest!.site;
  }

  get nextSite(): Site {
    return this.newest!.isNested ? this.newestSite : this.oldestSite;
  }

  add(task: Work, site: Site, isNested: boolean): void {
    const { newest } = this;
    this.size++;
    if (newest?.site === site && newest.isNested === isNested && newest.tasks.length < MAX_RUN) {
      newest.tasks.push(task);
      return;
    }
    this.newest = { site, isNested, tasks: [task], taken: 0, older: newest, newer: undefined };
    if (newest) newest.newer = this.newest;
    else this.oldest = this.newest;
  }

  takeOldest(): QueuedTask {
    return this.take(this.oldest!, false);
  }

  takeNext(): QueuedTask {
    return this.newest!.isNested ? this.take(this.newest!, true) : this.takeOldest();
  }

  /** The next task, if it has this site. */
  takeNextOf(site: Site): Work | undefined {
    return this.nextSite === site ? this.takeNext().task : undefined;
  }

  clear(): void {
    this.size = 0;
    this.oldest = this.newest = undefined;
  }

  private take(run: Run, isFromEnd: boolean): QueuedTask {
    const { tasks, older, newer } = run;
    const task = (isFromEnd ? tasks.pop() : tasks[run.taken])!;
    if (!isFromEnd) tasks[run.taken++] = undefined;
    this.size--;
    if (run.taken === tasks.length) {
      if (older) older.newer = newer;
      else this.oldest = newer;
      if (newer) newer.older = older;
      else this.newest = older;
    }
    return { task, site: run.site };
  }
}
