/** fork, vfork, clone and clone3. */
import {
  CLONE_ARGS_SIZE_VER0,
  CLONE_ARGS_SIZE_VER2,
  CLONE_CLEAR_SIGHAND,
  CLONE_DETACHED,
  CLONE_INTO_CGROUP,
  CLONE_NEWTIME,
  CLONE_PARENT,
  CLONE_PARENT_SETTID,
  CLONE_PIDFD,
  CLONE_SIGHAND,
  CLONE_THREAD,
  CLONE_VFORK,
  CLONE_VM,
  CSIGNAL,
} from '../../../abi/constants/process.js';
import { SIGCHLD, SIGRTMAX } from '../../../abi/constants/signal.js';
import { isErrno } from '../../../abi/errno.js';
import { unusedFd } from '../../fs/fd-table.js';
import { PAGE_SIZE } from '../../mm/page.js';
import { forkTask } from '../../task/fork.js';
import { installPidfd } from '../../task/pidfd.js';
import { resetHandlers } from '../../task/signal.js';
import { fieldOf, ulongOf, UNMODELLED, type Call, type Outcome, type Output } from '../call.js';
import { defineRows } from '../row.js';

const VFORK_CAVEAT = 'The parent of a vfork is not suspended: the script says which runs next.';

export const cloneRows = defineRows('processes', {
  fork: { args: [], handler: (call) => kernelClone(call, { flags: 0, exitSignal: SIGCHLD }) },
  vfork: {
    args: [],
    caveat: VFORK_CAVEAT,
    handler: (call) => kernelClone(call, { flags: CLONE_VFORK | CLONE_VM, exitSignal: SIGCHLD }),
  },
  clone: {
    args: ['flags', 'pointer', 'out', 'pointer', 'pointer'],
    capabilities: ['CAP_SYS_ADMIN'],
    caveat: VFORK_CAVEAT,
    handler: sysClone,
  },
  clone3: {
    args: ['in', 'size'],
    capabilities: ['CAP_SYS_ADMIN'],
    caveat: `${VFORK_CAVEAT} set_tid and CLONE_INTO_CGROUP are not modelled.`,
    handler: sysClone3,
  },
});

interface CloneArgs {
  readonly flags: number;
  readonly exitSignal: number;
  readonly clearHandlers?: boolean;
  /** Hands a new pidfd to the caller. Absent where the pointer for it is bad. */
  readonly putPidfd?: (fd: Output) => void;
}

function sysClone(call: Call): Outcome {
  const flags = call.int(0);
  // The two would be written through the same pointer.
  if (flags & CLONE_PIDFD && flags & CLONE_PARENT_SETTID) return 'EINVAL';
  return kernelClone(call, {
    flags: flags & ~CSIGNAL,
    exitSignal: flags & CSIGNAL,
    putPidfd: call.isNull(2) ? undefined : (fd) => call.output(2, fd),
  });
}

function sysClone3(call: Call): Outcome {
  const size = call.ulong(1);
  if (size > PAGE_SIZE) return 'E2BIG';
  if (size < CLONE_ARGS_SIZE_VER0) return 'EINVAL';
  if (call.isNull(0)) return 'EFAULT';
  if (call.arg(0)?.kind !== 'struct') return UNMODELLED;
  const field = (name: string): bigint => ulongOf(fieldOf(call.arg(0), name));
  const upper = field('flags') & ~0xffff_ffffn;
  const flags = Number(BigInt.asIntN(32, field('flags')));
  const exitSignal = Number(field('exit_signal'));
  const clearHandlers = (upper & CLONE_CLEAR_SIGHAND) !== 0n;
  const invalid =
    exitSignal > SIGRTMAX ||
    (upper & CLONE_INTO_CGROUP && size < CLONE_ARGS_SIZE_VER2) ||
    upper & ~(CLONE_CLEAR_SIGHAND | CLONE_INTO_CGROUP) ||
    flags & (CLONE_DETACHED | (CSIGNAL & ~CLONE_NEWTIME)) ||
    (clearHandlers && flags & CLONE_SIGHAND) ||
    (exitSignal && flags & (CLONE_THREAD | CLONE_PARENT)) ||
    !field('stack') !== !field('stack_size');
  if (invalid) return 'EINVAL';
  if (upper & CLONE_INTO_CGROUP || field('set_tid_size')) return UNMODELLED;
  const putPidfd = (pidfd: Output): void => call.output(0, { pidfd });
  return kernelClone(call, { flags, exitSignal, clearHandlers, putPidfd });
}

function kernelClone({ task }: Call, args: CloneArgs): Outcome {
  const { flags, exitSignal, putPidfd } = args;
  if (flags & CLONE_PIDFD && flags & (CLONE_DETACHED | CLONE_THREAD)) return 'EINVAL';
  const pidfd = flags & CLONE_PIDFD ? (putPidfd ? unusedFd(task) : 'EFAULT') : undefined;
  if (isErrno(pidfd)) return pidfd;
  // clone takes any byte, and a number that is no signal is never sent.
  const child = forkTask(task, { flags, exitSignal: exitSignal > SIGRTMAX ? 0 : exitSignal });
  if (isErrno(child)) return child;
  if (args.clearHandlers) resetHandlers(child.group);
  if (pidfd !== undefined) putPidfd?.([installPidfd(task, pidfd, child.group)]);
  return child.pidIn(task.pidNamespace);
}
