import type { Work } from '../base/arguments';
import { scopeOfBody } from '../context/body-scope';
import type { Scope } from '../context/scope';
import { isChecking } from '../context/settings';
import { frames, thread } from '../execution/frames';
import { runInPlace } from '../execution/in-place';
import { join } from '../execution/join';
import { decode } from '../marshal/decoder';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import type { Offer } from '../pool/deque';
import { JOB, JobKind } from '../pool/job-record';
import { workClock } from '../sharing/clock';
import { dropJob, makeJob, offer, withdraw } from '../sharing/offers';
import { areOthersFed, shareBefore } from '../sharing/policy';
import { WorkSource } from '../sharing/private-deque';
import { siteOf, type Site } from '../sharing/site';
import { Originals } from '../writes/originals';

/** In functions that wait. */
const [BUDGET, BUDGET_WHILE_OTHERS_UNFED] = [2048, 64];

/** Functions that wait while their caller runs another. Thieves get the first, the owner the last. */
export class Fork extends WorkSource {
  results: unknown[] = [];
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
    if (knownSite && parent instanceof Fork && parent.knownSite === knownSite)
      knownSite.isRecursive = true;
    if (tasks.length > 0) this.list();
  }

  get site(): Site {
    return (this.knownSite ??= siteOf(this.tasks[0]));
  }

  get backlog(): number {
    return this.firstStarted - this.offers.length;
  }

  /** In a recursion the oldest task is a whole subtree, and this thread looks again at every fork. */
  override get mostAhead(): number {
    return this.knownSite?.isRecursive ? 1 : this.backlog;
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
      const { slot, ticket } = offer(job, this.scheduler);
      this.offers.push({ slot, ticket, job, originals });
    } catch (error) {
      dropJob(job);
      throw error;
    }
    if (this.backlog === 0) this.unlist();
  }

  /**
   * Lets the forks in its next task do without scopes, if its site's have proved small.
   * @param epoch from before it was last found uncanceled
   */
  grantBudget(epoch: number): void {
    if (!this.site.isCheap(1) || isChecking()) return;
    thread.budget = areOthersFed(this.scheduler) ? BUDGET : BUDGET_WHILE_OTHERS_UNFED;
    thread.epoch = epoch;
    thread.grantee = this.site.text;
  }

  private runPrivateTasks(): void {
    while (this.backlog > 0) {
      const epoch = Atomics.load(words, ARENA.epoch);
      if (this.shouldSkip()) return;
      const index = --this.firstStarted;
      if (this.backlog === 0) this.unlist();
      else shareBefore(this.site, workClock());
      this.grantBudget(epoch);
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
    const waiting = frames[depth] as Work | Work[];
    frames[depth] = new Fork(parent, typeof waiting === 'function' ? [waiting] : waiting, clock);
  }
  return thread.depth === 0 ? scopeOfBody() : (frames[thread.depth - 1] as Scope);
}
