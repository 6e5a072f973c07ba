/** How a container runtime starts processes. They are children of the host's init. */
import { CLONE_NEWNET } from '../../abi/constants/process.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { FsContext } from '../fs/fs-context.js';
import type { Kernel } from '../kernel.js';
import { forkTask, type ForkOptions } from './fork.js';
import type { Task } from './task.js';

/** As runc does, it gives the process a session of its own and brings loopback up. */
export function startProcess(kernel: Kernel, options: ForkOptions): Task | Errno {
  const task = forkTask(kernel.init, options);
  if (isErrno(task)) return task;
  task.group.startSession();
  if (options.flags & CLONE_NEWNET) task.namespaces.net.loopbackUp = true;
  return task;
}

/**
 * A further process in the container of `init`, with its namespaces, cgroup and limits, at the
 * root of its mount namespace. It has the host's credentials and no descriptors until given some.
 */
export function startProcessIn(init: Task): Task | Errno {
  const { kernel, pidNamespace, cgroup, namespaces } = init;
  const task = startProcess(kernel, { flags: 0, cgroup, pidNamespace });
  if (isErrno(task)) return task;
  task.namespaces = { ...namespaces, pidForChildren: pidNamespace };
  task.fs = new FsContext(namespaces.mnt.top(), namespaces.mnt.top(), task.fs.umask);
  task.group.rlimits = [...init.group.rlimits];
  task.noNewPrivs = init.noNewPrivs;
  return task;
}
