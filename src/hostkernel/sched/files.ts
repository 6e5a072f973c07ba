/** The scheduler's control files: the cpu and cpuset controllers, and its sysctls. */
import type { Errno } from '../../abi/errno.js';
import type { PseudoContext, PseudoFile } from '../fs/pseudo/node.js';
import type { Kernel } from '../kernel.js';
import { kstrtoll } from '../kstrtox.js';
import { integerFile } from '../sysctl.js';
import type { Task } from '../task/task.js';
import { formatCpuList, setCpus, setQuota, setShares } from './resources.js';
import { RT_PERIOD_NS, RT_RUNTIME_NS } from './rt-queue.js';
import { DEFAULT_SHARES, type TaskGroup } from './task-group.js';
import { DEFAULT_RR_TIMESLICE_MS, NS_PER_US } from './tunables.js';

const WEIGHT = { min: 1, default: 100, max: 10_000 };

type Write<Value> = (group: TaskGroup, value: Value, writer: Task) => Errno | undefined;

export function installSchedFiles(kernel: Kernel): void {
  const { pseudoFiles, sysctls } = kernel;
  for (const [name, file] of Object.entries(VERSION_2)) pseudoFiles.add('cgroup2', name, file);
  for (const [name, file] of Object.entries(VERSION_1)) pseudoFiles.add('cgroup', name, file);

  sysctls.register(
    'kernel.sched_rr_timeslice_ms',
    integerFile({
      get: () => kernel.scheduler.tunables.rrTimesliceMs,
      set(_, ms) {
        kernel.scheduler.tunables.rrTimesliceMs = ms > 0 ? ms : DEFAULT_RR_TIMESLICE_MS;
        return undefined;
      },
    }),
  );
  // With no `write`, changing one is reported as unmodelled.
  const fixed = (ns: number): PseudoFile => ({ mode: 0o644, read: () => `${ns / NS_PER_US}\n` });
  sysctls.register('kernel.sched_rt_period_us', fixed(RT_PERIOD_NS));
  sysctls.register('kernel.sched_rt_runtime_us', fixed(RT_RUNTIME_NS));
}

/** A file in every cgroup's directory. */
export function groupFile(
  read: (group: TaskGroup) => string | number,
  write?: Write<string>,
): PseudoFile {
  const groupOf = ({ task, cgroup = task.cgroup }: PseudoContext): TaskGroup =>
    task.kernel.scheduler.groupOf(cgroup);
  return {
    mode: write ? 0o644 : 0o444,
    read: (context) => `${read(groupOf(context))}\n`,
    ...(write && { write: (context, text) => write(groupOf(context), text, context.task) }),
  };
}

/** Parses what is written as kstrtoull does, or with `signed` as kstrtoll. */
export function numeric(write: Write<number>, signed = false): Write<string> {
  return (group, text, writer) => {
    const value = kstrtoll(text, signed);
    return typeof value === 'number' ? write(group, value, writer) : value;
  };
}

const CPUSET_CPUS = groupFile(({ cpus }) => formatCpuList(cpus ?? []), setCpus);
const CPUSET_EFFECTIVE = groupFile(({ effectiveCpus, scheduler }) =>
  formatCpuList(effectiveCpus ?? scheduler.cpus.keys()),
);

const VERSION_2: Readonly<Record<string, PseudoFile>> = {
  'cpu.weight': groupFile(
    ({ shares }) => Math.round((shares * WEIGHT.default) / DEFAULT_SHARES),
    numeric((group, weight) =>
      weight < WEIGHT.min || weight > WEIGHT.max
        ? 'ERANGE'
        : setShares(group, Math.round((weight * DEFAULT_SHARES) / WEIGHT.default)),
    ),
  ),
  'cpu.max': groupFile((group) => `${quotaUs(group, 'max')} ${periodUs(group)}`, writeMax),
  'cpu.stat': groupFile(readStat),
  'cpuset.cpus': CPUSET_CPUS,
  'cpuset.cpus.effective': CPUSET_EFFECTIVE,
};

const VERSION_1: Readonly<Record<string, PseudoFile>> = {
  'cpu.shares': groupFile(({ shares }) => shares, numeric(setShares)),
  'cpu.cfs_quota_us': groupFile(
    (group) => quotaUs(group, -1),
    numeric((group, us) => setQuota(group, us < 0 ? Infinity : us, periodUs(group)), true),
  ),
  'cpu.cfs_period_us': groupFile(
    periodUs,
    numeric((group, us) => setQuota(group, quotaUs(group, Infinity), us)),
  ),
  'cpuset.cpus': CPUSET_CPUS,
  'cpuset.effective_cpus': CPUSET_EFFECTIVE,
};

function quotaUs<None>({ bandwidth }: TaskGroup, none: None): number | None {
  return bandwidth.quotaNs === Infinity ? none : bandwidth.quotaNs / NS_PER_US;
}

function periodUs({ bandwidth }: TaskGroup): number {
  return bandwidth.periodNs / NS_PER_US;
}

/** cpu_period_quota_parse */
function writeMax(group: TaskGroup, text: string): Errno | undefined {
  const [, quota, period] = /^\s*(?:(\d+)\S*|max(?!\S))\s*(\d+)?/.exec(text) ?? [undefined, '0'];
  return setQuota(group, Number(quota ?? Infinity), Number(period ?? periodUs(group)));
}

/** The model does not tell user time from system time. */
function readStat(group: TaskGroup): string {
  group.scheduler.account();
  const { periods, throttledPeriods, throttledNs } = group.bandwidth.stats;
  const usage = Math.floor(group.usageNs / NS_PER_US);
  const lines = Object.entries({
    usage_usec: usage,
    user_usec: usage,
    system_usec: 0,
    nr_periods: periods,
    nr_throttled: throttledPeriods,
    throttled_usec: Math.floor(throttledNs / NS_PER_US),
    nr_bursts: 0,
    burst_usec: 0,
  });
  return lines.map((line) => line.join(' ')).join('\n');
}
