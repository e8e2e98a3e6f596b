import { availableParallelism } from 'node:os';
import { posix } from 'node:path';
import { readText } from './files';

/** The CPUs' worth of time that one control group allows, in either version of the interface. */
function quotaOf(group: string): number {
  const limit =
    readText(`${group}/cpu.max`) ||
    `${readText(`${group}/cpu.cfs_quota_us`)} ${readText(`${group}/cpu.cfs_period_us`)}`;
  const [quota, period] = limit.trim().split(/\s+/).map(Number);
  return quota > 0 && period > 0 ? quota / period : Infinity;
}

/**
 * The tightest CPU quota over this process's control groups and their ancestors, rounded up.
 * @param root where the file system starts
 */
export function cpuQuota(root: string): number {
  let tightest = Infinity;
  for (const line of readText(`${root}/proc/self/cgroup`).split('\n')) {
    const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (!path || (controllers && !controllers.split(',').includes('cpu'))) continue;
    for (let group = path, isTop = false; !isTop; group = posix.dirname(group)) {
      tightest = Math.min(
        tightest,
        quotaOf(posix.join(`${root}/sys/fs/cgroup`, controllers, group)),
      );
      isTop = group === '/';
    }
  }
  return Math.ceil(tightest);
}

/** The cores that this process can really use. Node 20 itself may overlook a container's quota. */
export function usableCores(): number {
  return Math.min(availableParallelism(), cpuQuota(''));
}
