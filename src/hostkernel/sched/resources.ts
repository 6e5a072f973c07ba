/** A cgroup's CPU limits, as a runtime sets them and as its control files do. */
import type { Errno } from '../../abi/errno.js';
import { InputError, type Origin } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import type { Kernel } from '../kernel.js';
import type { Cgroup } from '../task/cgroup.js';
import type { TaskGroup } from './task-group.js';
import { NS_PER_US } from './tunables.js';

/** OCI's `linux.resources.cpu`. A field that is absent, zero or empty is left as it is. */
export interface CpuResources {
  readonly shares?: number;
  /** Microseconds in each period; negative for no limit. */
  readonly quota?: number;
  readonly period?: number;
  /** A list such as `0-2,5`. */
  readonly cpus?: string;
}

const SHARES = { min: 2, max: 2 ** 18 };
const MIN_QUOTA_OR_PERIOD_US = 1000;
const MAX_PERIOD_US = 1_000_000;
const MAX_QUOTA_US = 2 ** 44 - 1;

export function setCpuResources(
  kernel: Kernel,
  cgroup: Cgroup,
  { shares, quota, period, cpus }: CpuResources,
  origin?: Origin,
): void {
  const group = kernel.scheduler.groupOf(cgroup);
  const { bandwidth } = group;
  if (shares) setShares(group, shares);
  const quotaUs = quota ? (quota < 0 ? Infinity : quota) : bandwidth.quotaNs / NS_PER_US;
  if ((quota || period) && setQuota(group, quotaUs, period || bandwidth.periodNs / NS_PER_US)) {
    const range = `${MIN_QUOTA_OR_PERIOD_US} to ${MAX_PERIOD_US}`;
    const reason = `a CPU quota must be at least ${MIN_QUOTA_OR_PERIOD_US} microseconds, and its period ${range}`;
    throw new InputError(reason, origin);
  }
  if (cpus && setCpus(group, cpus)) {
    const all = formatCpuList(kernel.scheduler.cpus.map(({ id }) => id));
    throw new InputError(
      `${quote(cpus)} is not a list of the host's CPUs, which are ${all}`,
      origin,
    );
  }
}

/** sched_group_set_shares */
export function setShares(group: TaskGroup, shares: number): Errno | undefined {
  if (!group.parent) return 'EINVAL';
  group.scheduler.account();
  group.shares = Math.min(Math.max(shares, SHARES.min), SHARES.max);
  for (const queue of group.queues) queue?.reweight();
  return undefined;
}

/** tg_set_cfs_bandwidth */
export function setQuota(group: TaskGroup, quotaUs: number, periodUs: number): Errno | undefined {
  const tooShort = Math.min(quotaUs, periodUs) < MIN_QUOTA_OR_PERIOD_US;
  const tooLong = periodUs > MAX_PERIOD_US || (quotaUs > MAX_QUOTA_US && quotaUs !== Infinity);
  if (!group.parent || tooShort || tooLong) return 'EINVAL';
  group.scheduler.account();
  group.bandwidth.set(quotaUs * NS_PER_US, periodUs * NS_PER_US);
  for (const cpu of group.scheduler.cpus) if (cpu.current) cpu.startTick();
  return undefined;
}

/** update_cpumask. An empty list leaves the choice to the parent. */
export function setCpus(group: TaskGroup, list: string): Errno | undefined {
  const { scheduler } = group;
  if (!group.parent) return 'EACCES';
  const cpus = new Set<number>();
  for (const part of list.split(/[\s,]+/).filter(Boolean)) {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    if (!(Number(first) <= Number(last))) return 'EINVAL';
    if (Number(last) >= scheduler.cpus.length) return 'ERANGE';
    for (let cpu = Number(first); cpu <= Number(last); cpu++) cpus.add(cpu);
  }
  group.cpus = cpus.size > 0 ? cpus : undefined;
  for (const task of scheduler.cpus.flatMap(({ tasks }) => tasks)) scheduler.cgroupChanged(task);
  return undefined;
}

/** As the kernel prints one: `0-2,5`. */
export function formatCpuList(cpus: Iterable<number>): string {
  const runs: [first: number, last: number][] = [];
  for (const cpu of [...cpus].sort((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.[1] === cpu - 1) run[1] = cpu;
    else runs.push([cpu, cpu]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(',');
}
