/** The files through which a container sets its own scheduler, with no privilege. */
import type { PseudoFile, PseudoNode } from '../../hostkernel/fs/pseudo/node.js';
import type { Kernel } from '../../hostkernel/kernel.js';
import { groupFile, numeric } from '../../hostkernel/sched/files.js';
import { NS_PER_SECOND, type Tunables } from '../../hostkernel/sched/tunables.js';
import { integerFile } from '../../hostkernel/sysctl.js';
import type { Task } from '../../hostkernel/task/task.js';
import { LocalScheduler, POLICY_NUMBERS, type LocalPolicy } from './local-scheduler.js';
import type { PrivateScheduler } from './private-scheduler.js';

type SchedulerOf = (task: Task) => PrivateScheduler | undefined;

/** The ranges are those that Linux checked while the first three were sysctls. */
const SYSCTLS: Readonly<Record<keyof Tunables, { name: string; min: number; max: number }>> = {
  wakeupGranularityNs: { name: 'sched_wakeup_granularity_ns', min: 0, max: NS_PER_SECOND },
  latencyNs: { name: 'sched_latency_ns', min: 100_000, max: NS_PER_SECOND },
  minGranularityNs: { name: 'sched_min_granularity_ns', min: 100_000, max: NS_PER_SECOND },
  rrTimesliceMs: { name: 'sched_rr_timeslice_ms', min: 1, max: 1_000_000 },
};

export const TUNABLE_NAMES = Object.keys(SYSCTLS) as (keyof Tunables)[];

const REAL_POLICY = 'cpu.real_policy';
const CGROUP_TREES = ['cgroup', 'cgroup2'] as const;

const controlFiles = new WeakSet<PseudoNode>();

export function isControlFile(node: PseudoNode): boolean {
  return controlFiles.has(node);
}

/** Adds the files to a host, and returns what puts its own back. */
export function installControlFiles(kernel: Kernel, schedulerOf: SchedulerOf): () => void {
  const { pseudoFiles, sysctls } = kernel;
  const realPolicy = realPolicyFile(schedulerOf);
  for (const tree of CGROUP_TREES) controlFiles.add(pseudoFiles.add(tree, REAL_POLICY, realPolicy));

  const replaced = TUNABLE_NAMES.map((tunable) => {
    const { name } = SYSCTLS[tunable];
    const path = `sys/kernel/${name}`;
    const stock = pseudoFiles.find('proc', path);
    controlFiles.add(sysctls.register(`kernel.${name}`, tunableFile(tunable, schedulerOf, stock)));
    return { path, stock };
  });

  return () => {
    for (const tree of CGROUP_TREES) pseudoFiles.remove(tree, REAL_POLICY);
    for (const { path, stock } of replaced) {
      if (stock) pseudoFiles.add('proc', path, stock);
      else pseudoFiles.remove('proc', path);
    }
  };
}

function realPolicyFile(schedulerOf: SchedulerOf): PseudoFile {
  const policies = Object.keys(POLICY_NUMBERS) as LocalPolicy[];
  return groupFile(
    (group) => POLICY_NUMBERS[LocalScheduler.policyOf(group)],
    numeric((group, number, task) => {
      const policy = policies.find((each) => POLICY_NUMBERS[each] === number);
      if (!policy || !group.parent) return 'EINVAL';
      const own = schedulerOf(task);
      // A container may have the host's cgroups mounted, and they are not its own to set.
      if (own && !own.governs(group)) return 'EACCES';
      if (own) own.setPolicy(policy, group);
      else LocalScheduler.setPolicy(group, policy);
      return undefined;
    }),
  );
}

/** It shows a task the value of its own pid namespace, and the host's to the host's tasks. */
function tunableFile(
  name: keyof Tunables,
  schedulerOf: SchedulerOf,
  stock?: PseudoFile,
): PseudoFile {
  const file = integerFile({
    ...SYSCTLS[name],
    get: ({ task }) =>
      (schedulerOf(task)?.tunables.of(task.pidNamespace) ?? task.kernel.scheduler.tunables)[name],
    set({ task }, value) {
      const own = schedulerOf(task);
      if (own) own.tunables.set(task.pidNamespace, { [name]: value });
      else task.kernel.scheduler.tunables[name] = value;
      return undefined;
    },
  });
  return {
    ...file,
    write: (context, text) =>
      (stock && !schedulerOf(context.task) ? stock : file).write?.(context, text),
  };
}
