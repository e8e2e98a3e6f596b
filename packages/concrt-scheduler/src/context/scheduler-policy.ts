import { describeValue } from '../base/arguments';
import {
  InvalidSchedulerPolicyKeyError,
  InvalidSchedulerPolicyThreadSpecificationError,
  InvalidSchedulerPolicyValueError,
} from '../base/errors';
import { LIMIT_NAMES } from '../pool/scheduler-record';

/** C++ `SchedulingProtocolType`: drain one schedule group at a time, or take turns among them. */
export type SchedulingProtocol = 'enhanceScheduleGroupLocality' | 'enhanceForwardProgress';

/** Node's limits on each worker thread, in megabytes. */
export type ResourceLimits = Partial<Record<(typeof LIMIT_NAMES)[number], number>>;

/** C++ `SchedulerPolicy`, as a plain object. A key that is left out takes its default. */
export interface SchedulerPolicy {
  /** Raises the default of `maxConcurrency`. Default 1. `Infinity` means every core. */
  minConcurrency?: number;
  /** The virtual processors, an attached thread's included. Default `Infinity`: every core. */
  maxConcurrency?: number;
  /** Virtual processors for each core, where `maxConcurrency` is not given. Default 1. */
  targetOversubscriptionFactor?: number;
  /** The most threads, blocked ones included. Default 128, or twice the processors if more. */
  maxContexts?: number;
  /** Default `'enhanceScheduleGroupLocality'`. */
  schedulingProtocol?: SchedulingProtocol;
  /** A worker's stack in kilobytes. Default 0, which gives 16 MB. */
  contextStackSize?: number;
  /** As for `new Worker`: `stackSizeMb`, `maxOldGenerationSizeMb` and so on. Default Node's own. */
  resourceLimits?: ResourceLimits;
  /**
   * While this many tasks wait for a worker, `createTask`, `scheduleTask`, `runAsync` and the
   * algorithms' `Async` twins refuse more with `QueueFullError`. Default `Infinity`.
   */
  maxQueuedTasks?: number;
}

export type ResolvedPolicy = Required<SchedulerPolicy>;

export const MAX_PROCESSORS = 256;
const MAX_THREADS = 500;
const MAX_QUEUE_BOUND = 2 ** 31 - 1;
const USUAL_MAX_CONTEXTS = 128;
const PROTOCOLS: readonly unknown[] = ['enhanceScheduleGroupLocality', 'enhanceForwardProgress'];

type Rule = readonly [(value: unknown) => boolean, string];

const isBetween = (value: unknown, least: number, most: number): boolean =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most;

const whole = (least: number, most: number): Rule => [
  (value) => isBetween(value, least, most),
  `a whole number from ${least} to ${most}`,
];

const PROCESSOR_COUNT: Rule = [
  (value) => value === Infinity || isBetween(value, 1, MAX_PROCESSORS),
  `a whole number from 1 to ${MAX_PROCESSORS}, or Infinity for every core`,
];

function areLimits(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(value).every(
    ([name, size]) =>
      LIMIT_NAMES.includes(name as never) && typeof size === 'number' && size > 0 && size < 2 ** 21,
  );
}

const RULES: Record<keyof SchedulerPolicy, Rule> = {
  minConcurrency: PROCESSOR_COUNT,
  maxConcurrency: PROCESSOR_COUNT,
  targetOversubscriptionFactor: whole(1, MAX_PROCESSORS),
  maxContexts: whole(1, MAX_THREADS),
  schedulingProtocol: [(value) => PROTOCOLS.includes(value), `'${PROTOCOLS.join("' or '")}'`],
  contextStackSize: [
    (value) => value === 0 || isBetween(value, 512, 2 ** 20),
    '0, or 512 to 1048576',
  ],
  resourceLimits: [areLimits, `an object of megabytes under the keys ${LIMIT_NAMES.join(', ')}`],
  maxQueuedTasks: [
    // A policy that has been through JSON has null for Infinity.
    (value) => value === Infinity || value === null || isBetween(value, 1, MAX_QUEUE_BOUND),
    `a whole number from 1 to ${MAX_QUEUE_BOUND}, or Infinity for no bound`,
  ],
};

function vet(policy: unknown): void {
  if (typeof policy !== 'object' || policy === null) {
    throw new TypeError(`A scheduler policy must be an object, but is ${describeValue(policy)}.`);
  }
  for (const [key, value] of Object.entries(policy)) {
    if (!Object.hasOwn(RULES, key)) {
      throw new InvalidSchedulerPolicyKeyError(
        `A scheduler policy has no key "${key}". The keys are ${Object.keys(RULES).join(', ')}.`,
      );
    }
    const [isValid, expected] = RULES[key as keyof SchedulerPolicy];
    if (value !== undefined && !isValid(value)) {
      throw new InvalidSchedulerPolicyValueError(
        `The policy's ${key} must be ${expected}, but is ${describeValue(value)}.`,
      );
    }
  }
}

function requireOrder(lower: string, low: number, higher: string, high: number): void {
  if (low <= high) return;
  throw new InvalidSchedulerPolicyThreadSpecificationError(
    `The policy's ${lower} (${low}) exceeds its ${higher} (${high}). Lower the one or raise the other.`,
  );
}

/** Checks a policy and fills in its defaults, for a machine of so many cores. */
export function resolvePolicy(policy: SchedulerPolicy, cores: number): ResolvedPolicy {
  vet(policy);
  const { minConcurrency: least = 1, maxConcurrency: most = Infinity } = policy;
  const { targetOversubscriptionFactor = 1, contextStackSize = 0 } = policy;
  const usual = Math.min(
    cores * targetOversubscriptionFactor,
    policy.maxContexts ?? Infinity,
    MAX_PROCESSORS,
  );
  const minConcurrency = least === Infinity ? Math.min(cores, usual, most) : least;
  const maxConcurrency = most === Infinity ? Math.max(usual, minConcurrency) : most;
  const maxContexts =
    policy.maxContexts ?? Math.min(Math.max(USUAL_MAX_CONTEXTS, 2 * maxConcurrency), MAX_THREADS);
  requireOrder('minConcurrency', minConcurrency, 'maxConcurrency', maxConcurrency);
  requireOrder('maxConcurrency', maxConcurrency, 'maxContexts', maxContexts);
  return {
    minConcurrency,
    maxConcurrency,
    targetOversubscriptionFactor,
    maxContexts,
    schedulingProtocol: policy.schedulingProtocol ?? 'enhanceScheduleGroupLocality',
    contextStackSize,
    resourceLimits: { ...policy.resourceLimits },
    maxQueuedTasks: policy.maxQueuedTasks ?? Infinity,
  };
}

/** Reads a resolved policy back from JSON, which has no Infinity. */
export function parsePolicy(json: string): ResolvedPolicy {
  return JSON.parse(json, (_, value: unknown) => value ?? Infinity) as ResolvedPolicy;
}
