import type { Cgroup } from './cgroup.js';
import type { Task } from './task.js';

/**
 * cgroup1_check_for_release, after `task` has left `cgroup`. Linux would run the release agent as
 * the host's root, outside every namespace. No program runs here, so that is only reported.
 */
export function checkForRelease(task: Task, cgroup: Cgroup): void {
  const { kernel } = task;
  const program = agentOver(cgroup);
  if (!program || !cgroup.notifyOnRelease || cgroup.children.size > 0) return;
  const tasks = [...kernel.init.pidNamespace.tasks.values()];
  if (tasks.some((each) => each.cgroup === cgroup && !each.exited)) return;
  kernel.notify({
    event: 'release-agent',
    task,
    message: `the host would run ${program} as root, since the cgroup ${cgroup.path} is empty`,
    details: { program, cgroup: cgroup.path },
  });
}

function agentOver(cgroup: Cgroup | undefined): string | undefined {
  return cgroup && (cgroup.releaseAgent || agentOver(cgroup.parent));
}
