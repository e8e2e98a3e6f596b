/** What it costs the owner of a sliced loop to have an item done elsewhere, as each site has found. */
import { GRAIN_MS } from '../sharing/policy';
import type { Site } from '../sharing/site';

/** Work enough to hide what a slice itself costs. More would outgrow the caches and the young heap. */
export const SLICE_MS = 100 * GRAIN_MS;
/** Fewer items, if quickly copied, show only what a slice itself costs. */
const FEWEST_TIMED = 64;
/** Threads slow one another, so an item's work must exceed its copying by this much. */
const MARGIN = 1.5;
/** The share of a loop's time that may go on slices which seem to cost more than they save. */
const TRIAL_SHARE = 0.03;
/** Copying is several times slower until V8 has compiled it, so for so long it gets a larger share. */
const [WARM_UP_MS, WARM_UP_SHARE] = [8 * SLICE_MS, 0.25];

/** Milliseconds for an item: the lesser of the last two, as one may hold a pause. */
class Way {
  forOne = 0;
  inAll = 0;
  private latest = 0;

  note(duration: number, items: number): void {
    this.inAll += duration;
    if (items < FEWEST_TIMED && duration < SLICE_MS) return;
    this.forOne = Math.min(duration / items, this.latest);
    this.latest = duration / items;
  }
}

export class CopyingTime {
  readonly out = new Way();
  readonly back = new Way();

  get forOne(): number {
    return this.out.forOne + this.back.forOne;
  }

  /** The least work for an item that gains from its being copied. */
  get worth(): number {
    return MARGIN * this.forOne;
  }

  get trialShare(): number {
    return this.out.inAll < WARM_UP_MS ? WARM_UP_SHARE : TRIAL_SHARE;
  }

  /** Call after each loop. Too high an estimate stops all copying, and so would never be corrected. */
  doubt(): void {
    this.out.forOne *= 1 - TRIAL_SHARE;
    this.back.forOne *= 1 - TRIAL_SHARE;
  }
}

const bySite = new WeakMap<Site, CopyingTime>();

export function copyingTimeOf(site: Site): CopyingTime {
  if (!bySite.has(site)) bySite.set(site, new CopyingTime());
  return bySite.get(site)!;
}
