import type { Cred } from '../cred/cred.js';
import type { FdTable } from '../fs/fd-table.js';
import type { FsContext } from '../fs/fs-context.js';
import type { Kernel } from '../kernel.js';
import type { AddressSpace } from '../mm/address-space.js';
import { SchedEntity } from '../sched/sched-entity.js';
import type { Call } from '../syscalls/call.js';
import type { Cgroup } from './cgroup.js';
import type { Namespaces } from './namespaces.js';
import type { PidNamespace } from './pid-namespace.js';

/** What a new task starts with. */
export interface TaskResources {
  readonly pidNamespace: PidNamespace;
  readonly cred: Cred;
  readonly fs: FsContext;
  readonly files: FdTable;
  readonly namespaces: Namespaces;
  readonly cgroup: Cgroup;
}

/** One thread: Linux's task_struct. */
export class Task {
  readonly pidNamespace: PidNamespace;
  /** Its id at each level of pid namespace, the host's first. */
  readonly pids: number[] = [];
  readonly se = new SchedEntity();
  cred: Cred;
  fs: FsContext;
  files: FdTable;
  namespaces: Namespaces;
  cgroup: Cgroup;
  mm: AddressSpace | undefined;
  comm = 'init';
  exited = false;
  /** The syscall that it is making, or is asleep in. */
  call: Call | undefined;

  constructor(
    readonly kernel: Kernel,
    resources: TaskResources,
  ) {
    this.pidNamespace = resources.pidNamespace;
    this.cred = resources.cred;
    this.fs = resources.fs;
    this.files = resources.files;
    this.namespaces = resources.namespaces;
    this.cgroup = resources.cgroup;
  }

  /** Its id as `namespace` sees it, or 0 where it is not visible. */
  pidIn(namespace: PidNamespace): number {
    const pid = this.pids[namespace.level] ?? 0;
    return namespace.tasks.get(pid) === this ? pid : 0;
  }

  /** The soft limit on a resource; Infinity for none. */
  rlimit(resource: number): number {
    return resource === 7 ? 1024 : Infinity;
  }
}
