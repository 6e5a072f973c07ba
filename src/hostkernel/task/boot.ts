import { CAP_FULL_SET } from '../../abi/capabilities.js';
import { UserNamespace } from '../cred/user-namespace.js';
import { FdTable } from '../fs/fd-table.js';
import { FsContext } from '../fs/fs-context.js';
import { bootMountNamespace } from '../fs/mount-tree.js';
import type { Kernel } from '../kernel.js';
import { NetNamespace } from '../net/net-namespace.js';
import type { Namespace } from './namespaces.js';
import { attachPids, PidNamespace } from './pid-namespace.js';
import { Task } from './task.js';

/** Makes the initial namespaces and the host's pid 1. */
export function bootInitTask(kernel: Kernel): Task {
  const id = (): number => ++kernel.counters.namespace;
  const userNamespace = new UserNamespace(id(), undefined, 0);
  const identity = [{ first: 0, kernelFirst: 0, count: 2 ** 32 - 1 }];
  userNamespace.uids.extents = userNamespace.gids.extents = identity;
  const fresh = (): Namespace => ({ id: id(), userNamespace });
  const pidNamespace = new PidNamespace(id(), undefined, userNamespace);
  const mnt = bootMountNamespace(kernel, userNamespace);
  const time = fresh();
  const init = new Task(kernel, {
    pidNamespace,
    cred: {
      ...{ uid: 0, euid: 0, suid: 0, fsuid: 0, gid: 0, egid: 0, sgid: 0, fsgid: 0, groups: [] },
      ...{ permitted: CAP_FULL_SET, effective: CAP_FULL_SET, bounding: CAP_FULL_SET },
      ...{ inheritable: 0n, ambient: 0n, securebits: 0, userNamespace },
    },
    fs: new FsContext(mnt.top(), mnt.top(), 0o022),
    files: new FdTable(),
    namespaces: {
      mnt,
      pidForChildren: pidNamespace,
      cgroup: { ...fresh(), root: kernel.rootCgroup },
      uts: { ...fresh(), hostname: '(none)', domainname: '(none)' },
      ipc: { ...fresh(), settings: new Map() },
      net: new NetNamespace(id(), userNamespace),
      time,
      timeForChildren: time,
    },
    cgroup: kernel.rootCgroup,
  });
  init.namespaces.net.loopbackUp = true;
  attachPids(init, [++pidNamespace.lastPid]);
  init.group.threads.add(init);
  return init;
}
