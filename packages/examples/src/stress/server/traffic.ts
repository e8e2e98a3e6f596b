/** Which requests are made, and when. All of it follows from the seed. */
import { mix } from '../tree';

/** The server's bound on its queue, which a burst is meant to reach. */
export const MAX_QUEUED_TASKS = 48;
export const ROUND_MS = 4000;

const [KB, MB] = [2 ** 10, 2 ** 20];

/** Each kind's requests in a round, and the range of their sizes, in whatever unit it counts. */
const MIX = {
  small: { count: 100, sizes: [1, KB] },
  large: { count: 12, sizes: [KB, 8 * MB] },
  chain: { count: 12, sizes: [KB, 4 * MB] },
  transform: { count: 8, sizes: [1, 5000] },
  shared: { count: 8, sizes: [KB, 2 * MB] },
  async: { count: 20, sizes: [1, 256 * KB] },
  pipeline: { count: 20, sizes: [1, 256 * KB] },
  throws: { count: 12, sizes: [1, KB] },
  timeout: { count: 4, sizes: [5, 60] },
  hangUp: { count: 3, sizes: [1, 60] },
  runaway: { count: 1, sizes: [50, 100] },
  lost: { count: 1, sizes: [1, KB] },
  long: { count: 1, sizes: [2000, 4000] },
  /** Small ones, just after the long loop has begun. */
  beside: { count: 8, sizes: [1, KB] },
  /** All at one moment. */
  burst: { count: 3 * MAX_QUEUED_TASKS, sizes: [20, 40] },
} as const;

const BESIDE_GAP_MS = 15;

export type Kind = keyof typeof MIX;
export const KINDS = Object.keys(MIX) as Kind[];

export interface Request {
  readonly kind: Kind;
  /** Makes its answer unlike any other's, and picks among the forms of its kind. */
  readonly seed: number;
  readonly size: number;
}

export interface TimedRequest extends Request {
  /** Milliseconds into its round. */
  readonly at: number;
}

/** One round's requests, in order of time. */
export function roundOf(seed: number, round: number): TimedRequest[] {
  let draws = 0;
  const draw = (): number => mix(mix(seed, round), draws++);
  const fraction = (): number => draw() / 2 ** 32;
  const [longAt, burstAt] = [fraction() * ROUND_MS * 0.9, fraction() * ROUND_MS];
  const timeOf = (kind: Kind, index: number): number => {
    if (kind === 'long') return longAt;
    if (kind === 'beside') return longAt + (index + 1) * BESIDE_GAP_MS;
    return kind === 'burst' ? burstAt : fraction() * ROUND_MS;
  };
  return KINDS.flatMap((kind) => {
    const [least, most] = MIX[kind].sizes;
    return Array.from({ length: MIX[kind].count }, (_, index) => ({
      kind,
      seed: draw(),
      size: Math.round(least * (most / least) ** fraction()),
      at: timeOf(kind, index),
    }));
  }).sort((one, other) => one.at - other.at);
}
