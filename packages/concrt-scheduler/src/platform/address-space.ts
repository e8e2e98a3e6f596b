/**
 * Fits the pool into a limit on address space, as `ulimit -v` sets on Linux. V8 ends the process if
 * a reservation fails, so each is weighed first.
 */
import type { ResourceLimits } from 'node:worker_threads';
import { readText } from './files';

const MB = 2 ** 20;
/** V8 would reserve 512 MB for each thread's compiled code. */
const CODE_RANGE_MB = 48;
/** A new thread's heap and its arena in `malloc`, and what later versions of V8 reserve besides. */
const THREAD_OVERHEAD_MB = Number.parseInt(process.versions.node) < 25 ? 96 : 384;
/** Left for the heaps to grow into. */
const HEADROOM_MB = 256;

let limitBytes: number | undefined;

/** Infinity if there is no limit, or none that can be read. */
export function freeAddressBytes(): number {
  limitBytes ??= Number(
    /^Max address space +(\d+)/m.exec(readText('/proc/self/limits'))?.[1] ?? Infinity,
  );
  if (limitBytes === Infinity) return Infinity;
  return (
    limitBytes - 1024 * Number(/^VmSize:\s*(\d+)/m.exec(readText('/proc/self/status'))?.[1] ?? 0)
  );
}

/**
 * The limits to start one more thread with.
 * @param starting how many others have yet to reserve their share
 * @throws Error if there is no room for it
 */
export function fitThread(
  limits: ResourceLimits & { readonly stackSizeMb: number },
  starting: number,
): ResourceLimits {
  const freeMb = Math.floor(freeAddressBytes() / MB);
  if (freeMb === Infinity) return limits;
  const { codeRangeSizeMb = CODE_RANGE_MB, stackSizeMb } = limits;
  const threadMb = Math.ceil(codeRangeSizeMb + stackSizeMb + THREAD_OVERHEAD_MB);
  const neededMb = (starting + 1) * threadMb + HEADROOM_MB;
  if (neededMb <= freeMb) return { ...limits, codeRangeSizeMb };
  throw new Error(
    `\`ulimit -v\` leaves ${freeMb} MB of address space, and ${neededMb} MB are needed: raise it`,
  );
}
