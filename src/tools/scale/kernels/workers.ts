/** Makes an experiment's tasks: processes or threads, on the host or in containers under the vKM. */
import { CLONE_NEWIPC, CLONE_NEWPID, RLIMIT_NOFILE } from '../../../abi/constants/process.js';
import type { Kernel } from '../../../hostkernel/kernel.js';
import { forkTask, THREAD } from '../../../hostkernel/task/fork.js';
import { startProcess } from '../../../hostkernel/task/start.js';
import type { Task } from '../../../hostkernel/task/task.js';
import { defaultPolicy } from '../../../vki/policy/defaults.js';
import { Vkm } from '../../../vkm/vkm.js';
import { MAX_CORES } from '../hardware.js';
import { started } from '../rig.js';

export interface Placement {
  /** The workers of the host, or of one container, are threads of one process. */
  readonly threads?: boolean;
  /** Workers are dealt in turn to this many containers. Absent: they run on the host. */
  readonly containers?: number;
  /** The locks of which each container's vKI has its own copy. */
  readonly privateLocks?: readonly string[];
}

/** Threads share one descriptor table, and each may hold a few. */
const OPEN_FILES = BigInt(4 * MAX_CORES);

export function createWorkers(kernel: Kernel, count: number, placement: Placement): Task[] {
  const { threads, containers, privateLocks = [] } = placement;
  const vkm = containers === undefined ? undefined : new Vkm(kernel);
  const leaders: Task[] = [];
  return Array.from({ length: count }, (_, index) => {
    const leader = leaders[index % (containers ?? 1)];
    if (leader) return started(forkTask(leader, { flags: threads ? THREAD : 0 }));
    const task = started(startProcess(kernel, { flags: vkm ? CLONE_NEWPID | CLONE_NEWIPC : 0 }));
    task.group.rlimits[RLIMIT_NOFILE] = { soft: OPEN_FILES, hard: OPEN_FILES };
    const vki = vkm?.loadVki(`container-${index}`, task, defaultPolicy());
    for (const name of privateLocks) vki?.privateLocks.add(name);
    leaders.push(task);
    return task;
  });
}
