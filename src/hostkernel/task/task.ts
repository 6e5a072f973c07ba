import { decodeBytes, encodeBytes } from '../../abi/bytes.js';
import { RLIM_INFINITY } from '../../abi/constants/process.js';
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
import type { SignalSet } from './signal.js';
import { ThreadGroup } from './thread-group.js';

/** What a new task starts with. */
export interface TaskResources {
  readonly pidNamespace: PidNamespace;
  readonly cred: Cred;
  readonly fs: FsContext;
  readonly files: FdTable;
  readonly namespaces: Namespaces;
  readonly cgroup: Cgroup;
}

export const DEFAULT_TIMER_SLACK_NS = 50_000n;

/** One thread: Linux's task_struct. */
export class Task {
  readonly pidNamespace: PidNamespace;
  /** Its id at each level of pid namespace, the host's first. */
  pids: readonly number[] = [];
  readonly se = new SchedEntity();
  readonly group: ThreadGroup;
  cred: Cred;
  fs: FsContext;
  files: FdTable;
  namespaces: Namespaces;
  cgroup: Cgroup;
  mm: AddressSpace | undefined;
  comm: string;
  noNewPrivs: boolean;
  personality: number;
  timerSlackNs: bigint;
  blockedSignals: SignalSet;
  /** The signals sent to this thread alone that it has not yet taken. */
  pending: SignalSet = 0n;
  /** What sigaltstack and rseq have registered. */
  signalStack: Readonly<Record<'ss_sp' | 'ss_flags' | 'ss_size', number>> | undefined;
  rseq: { readonly address: number; readonly signature: number } | undefined;
  /** PR_SET_PDEATHSIG */
  parentDeathSignal = 0;
  /** set*uid took it past its new user's RLIMIT_NPROC, which the next execve reports. */
  nprocExceeded = false;
  exited = false;
  /** The syscall that it is making, or is asleep in. */
  call: Call | undefined;

  /** It inherits from `creator`, and with `asThread` joins its process. */
  constructor(
    readonly kernel: Kernel,
    resources: TaskResources,
    creator?: Task,
    asThread = false,
  ) {
    this.pidNamespace = resources.pidNamespace;
    this.cred = resources.cred;
    this.fs = resources.fs;
    this.files = resources.files;
    this.namespaces = resources.namespaces;
    this.cgroup = resources.cgroup;
    this.group = creator && asThread ? creator.group : new ThreadGroup(this, creator?.group);
    this.comm = creator?.comm ?? 'init';
    this.noNewPrivs = creator?.noNewPrivs ?? false;
    this.personality = creator?.personality ?? 0;
    this.timerSlackNs = creator?.timerSlackNs ?? DEFAULT_TIMER_SLACK_NS;
    this.blockedSignals = creator?.blockedSignals ?? 0n;
  }

  /** Its id as `namespace` sees it, or 0 where it is not visible. */
  pidIn(namespace: PidNamespace): number {
    return namespace.numberOf(this);
  }

  /** The soft limit on a resource; Infinity for none. */
  rlimit(resource: number): number {
    const soft = this.group.rlimits[resource]?.soft ?? RLIM_INFINITY;
    return soft === RLIM_INFINITY ? Infinity : Number(soft);
  }
}

const MAX_COMM_BYTES = 15;

export function setComm(task: Task, name: string): void {
  task.comm = decodeBytes(encodeBytes(name).subarray(0, MAX_COMM_BYTES));
}
