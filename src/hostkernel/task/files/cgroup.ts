/** Which cgroup a task is in, moving it, and version 1's release agent. */
import type { Errno } from '../../../abi/errno.js';
import { capable } from '../../cred/capable.js';
import type { PseudoContext, PseudoFile } from '../../fs/pseudo/node.js';
import type { PseudoFiles } from '../../fs/pseudo/registry.js';
import { integerFile } from '../../sysctl.js';
import { checkForRelease } from '../cgroup-release.js';
import type { Cgroup } from '../cgroup.js';
import { findTask, processesIn } from '../pid-namespace.js';

export function installCgroupFiles(files: PseudoFiles): void {
  files.add('pid', 'cgroup', {
    mode: 0o444,
    read: ({ task, subject = task }) =>
      `0::${pathFrom(task.namespaces.cgroup.root, subject.cgroup)}\n`,
  });
  files.add('cgroup', 'cgroup.procs', processList(1));
  files.add('cgroup2', 'cgroup.procs', processList(2));
  files.add(
    'cgroup',
    'notify_on_release',
    integerFile({
      min: 0,
      get: (context) => Number(cgroupOf(context).notifyOnRelease),
      set: (context, value) => void (cgroupOf(context).notifyOnRelease = value !== 0),
    }),
  );
  files.add('cgroup', 'release_agent', {
    mode: 0o644,
    // Only the root of a hierarchy has the file. A container's own group stands for the root of
    // one that its runtime left unused, such as rdma's.
    open: ({ task, cgroup }) =>
      cgroup?.parent && cgroup !== task.namespaces.cgroup.root ? 'ENOENT' : undefined,
    read: (context) => `${cgroupOf(context).releaseAgent}\n`,
    write: writeReleaseAgent,
  });
}

function processList(version: 1 | 2): PseudoFile {
  return {
    ...integerFile({ min: 0, get: () => 0, set: (context, pid) => attach(context, pid, version) }),
    read(context) {
      const { pidNamespace } = context.task;
      return processesIn(pidNamespace)
        .filter(({ leader, exitStatus }) => !exitStatus && leader.cgroup === cgroupOf(context))
        .map(({ leader }) => `${leader.pidIn(pidNamespace)}\n`)
        .join('');
    },
  };
}

/** __cgroup_procs_write */
function attach(context: PseudoContext, pid: number, version: 1 | 2): Errno | undefined {
  const { euid } = context.task.cred;
  const target = findTask(context.task, pid);
  if (!target) return 'ESRCH';
  if (version === 1 && ![0, target.cred.uid, target.cred.suid].includes(euid)) return 'EACCES';
  const from = target.cgroup;
  for (const thread of target.group.threads) thread.cgroup = cgroupOf(context);
  checkForRelease(target, from);
  return undefined;
}

/** cgroup_release_agent_write. Privilege in a user namespace of one's own is not enough. */
function writeReleaseAgent(context: PseudoContext, text: string): Errno | undefined {
  const { task } = context;
  if (task.namespaces.cgroup.userNamespace.parent || !capable(task, 'CAP_SYS_ADMIN')) {
    return 'EPERM';
  }
  cgroupOf(context).releaseAgent = text.trim();
  return undefined;
}

/** The path of a group as a cgroup namespace shows it, climbing with `..` where it lies outside. */
function pathFrom(root: Cgroup, cgroup: Cgroup): string {
  let up = '';
  let base = root;
  for (; base.parent && !base.contains(cgroup); base = base.parent) up += '/..';
  return (up + cgroup.path.slice(base.parent ? base.path.length : 0)).replace(/\/$/, '') || '/';
}

function cgroupOf({ task, cgroup }: PseudoContext): Cgroup {
  return cgroup ?? task.cgroup;
}
