import type { Work } from '../base/arguments';
import { scopeOfBody } from '../context/body-scope';
import type { Scope } from '../context/scope';
import { frames, thread } from '../execution/frames';
import { runInPlace } from '../execution/in-place';
import { join } from '../execution/join';
import { decode } from '../marshal/decoder';
import { words } from '../memory/arena';
import type { Offer } from '../pool/deque';
import { JOB, JobKind } from '../pool/job-record';
import { workClock } from '../sharing/clock';
import { dropJob, makeJob, offer, withdraw } from '../sharing/offers';
import { shareBefore } from '../sharing/policy';
import { WorkSource } from '../sharing/private-deque';
import { siteOf, type Site } from '../sharing/site';
import { Originals } from '../writes/originals';

/** Functions that wait while their caller runs another. Thieves get the first, the owner the last. */
export class Fork extends WorkSource {
  readonly results: unknown[] = [];
  /** One for each of the first tasks. */
  private readonly offers: (Offer & { readonly originals: Originals })[] = [];
  /** Tasks from here on have been started by the owner. */
  private firstStarted: number;
  private wasStolenFrom = false;

  /** @param since when the fork was made, or first noticed */
  constructor(
    parent: Scope | undefined,
    private readonly tasks: readonly Work[],
    private readonly since: number,
    private knownSite?: Site,
  ) {
    super(parent);
    this.firstStarted = tasks.length;
    if (tasks.length > 0) this.list();
  }

  get site(): Site {
    return (this.knownSite ??= siteOf(this.tasks[0]));
  }

  get backlog(): number {
    return this.firstStarted - this.offers.length;
  }

  /** In a recursion one site has forks of every size, and the ones that grow old are the large. */
  looksSmall(clock: number): boolean {
    return this.site.isCheap(1) && clock - this.since < this.site.worth;
  }

  offerNext(): void {
    const originals = new Originals();
    const job = makeJob(
      this,
      JobKind.taskWithResult,
      this.tasks[this.offers.length],
      this.site,
      originals,
    );
    try {
      this.offers.push({ ...offer(job, this.scheduler), originals });
    } catch (error) {
      dropJob(job);
      throw error;
    }
    if (this.backlog === 0) this.unlist();
  }

  private runPrivateTasks(): void {
    while (this.backlog > 0 && !this.shouldSkip()) {
      const index = --this.firstStarted;
      if (this.backlog === 0) {
        this.unlist();
        this.results[index] = runInPlace(this.tasks[index], true);
        return;
      }
      shareBefore(this.site, workClock());
      this.results[index] = runInPlace(this.tasks[index], true);
    }
  }

  private joinOffers(): void {
    const { offers, results, tasks } = this;
    for (let index = offers.length - 1; index >= 0; index--) {
      if (!withdraw(offers[index])) this.wasStolenFrom = true;
      else if (!this.shouldSkip())
        this.attempt(() => (results[index] = runInPlace(tasks[index], true)));
    }
    join(this.record);
    offers.forEach(({ job, originals }, index) => {
      const blob = words[job + JOB.result];
      if (blob !== 0) this.attempt(() => (results[index] = decode(blob, [originals])));
      dropJob(job);
    });
    if (this.wasStolenFrom) this.site.noteStolen();
  }

  /** Runs or waits for every task. Failures are kept for `close`. */
  finish(): void {
    try {
      this.runPrivateTasks();
    } catch (error) {
      this.fail(error);
    }
    this.unlist();
    if (this.offers.length > 0) this.joinOffers();
  }

  /** Teaches the site how long the whole fork took. */
  noteDuration(): void {
    if (!this.wasStolenFrom && !this.isCanceling())
      this.site.noteInPlace(workClock() - this.since, 1);
  }
}

/** The innermost running scope. Gives one to each fork on the stack that has done without. */
export function currentScope(): Scope | undefined {
  const clock = thread.scopeDepth < thread.depth ? workClock() : 0;
  for (let depth = thread.scopeDepth; depth < thread.depth; thread.scopeDepth = ++depth) {
    const parent = depth === 0 ? scopeOfBody() : (frames[depth - 1] as Scope);
    frames[depth] = new Fork(parent, [frames[depth] as Work], clock);
  }
  return thread.depth === 0 ? scopeOfBody() : (frames[thread.depth - 1] as Scope);
}
