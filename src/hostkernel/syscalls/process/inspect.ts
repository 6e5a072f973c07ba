/** The calls that reach into another process. Only whether they may is modelled. */
import {
  MADV_COLD,
  MADV_COLLAPSE,
  MADV_PAGEOUT,
  MADV_WILLNEED,
  MPOL_MF_MOVE,
  MPOL_MF_MOVE_ALL,
} from '../../../abi/constants/mm.js';
import {
  PTRACE_ATTACH,
  PTRACE_O_MASK,
  PTRACE_O_SUSPEND_SECCOMP,
  PTRACE_SEIZE,
  PTRACE_TRACEME,
} from '../../../abi/constants/process.js';
import { capable } from '../../cred/capable.js';
import { mayPtrace } from '../../task/may-ptrace.js';
import { findTask } from '../../task/pid-namespace.js';
import { pidfdProcess } from '../../task/pidfd.js';
import type { Task } from '../../task/task.js';
import { UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows, type ArgKind, type RowSpec } from '../row.js';
import { always, needs, sometimes } from '../system/privileged.js';

export const inspectRows = defineRows('processes', {
  ptrace: inspecting(['int', 'pid', 'pointer', 'pointer'], sysPtrace),
  process_vm_readv: inspecting(['pid', 'out', 'size', 'in', 'size', 'flags'], processVm),
  process_vm_writev: inspecting(['pid', 'in', 'size', 'in', 'size', 'flags'], processVm),
  kcmp: inspecting(['pid', 'pid', 'int', 'int', 'int'], (call) =>
    reach(call, named(call, 0), named(call, 1)),
  ),
  get_robust_list: inspecting(['pid', 'out', 'out'], (call) =>
    reach(call, findTask(call.task, call.int(0))),
  ),
  migrate_pages: inspecting(['pid', 'size', 'in', 'in'], (call) =>
    reach(call, findTask(call.task, call.int(0))),
  ),
  move_pages: inspecting(['pid', 'size', 'in', 'in', 'out', 'flags'], sysMovePages),
  process_madvise: always('CAP_SYS_NICE', ['fd', 'in', 'size', 'int', 'flags'], sysProcessMadvise),
});

function inspecting(args: ArgKind[], handler: RowSpec['handler']): RowSpec {
  return sometimes(['CAP_SYS_PTRACE'], args, handler);
}

function sysPtrace(call: Call): Outcome {
  const request = Number(call.long(0));
  if (request === PTRACE_TRACEME) return UNMODELLED;
  const target = named(call, 1);
  if (!target) return 'ESRCH';
  if (request !== PTRACE_ATTACH && request !== PTRACE_SEIZE) return UNMODELLED;
  if (request === PTRACE_SEIZE) {
    if (!call.isNull(2) || call.ulong(3) & ~BigInt(PTRACE_O_MASK)) return 'EIO';
    if (call.int(3) & PTRACE_O_SUSPEND_SECCOMP && !capable(call.task, 'CAP_SYS_ADMIN')) {
      return 'EPERM';
    }
  }
  return target.group === call.task.group || target.exited ? 'EPERM' : reach(call, target);
}

function processVm(call: Call): Outcome {
  if (!call.isNull(5)) return 'EINVAL';
  // With nothing to copy, the process is never looked up.
  if (call.isNull(2) || call.isNull(4)) return UNMODELLED;
  if (call.isNull(1) || call.isNull(3)) return 'EFAULT';
  const target = named(call, 0);
  return reach(call, target?.exited ? undefined : target);
}

function sysMovePages(call: Call): Outcome {
  const flags = call.int(5);
  if (flags & ~(MPOL_MF_MOVE | MPOL_MF_MOVE_ALL)) return 'EINVAL';
  if (flags & MPOL_MF_MOVE_ALL && !capable(call.task, 'CAP_SYS_NICE')) return 'EPERM';
  return reach(call, findTask(call.task, call.int(0)));
}

function sysProcessMadvise(call: Call): Outcome {
  const { task } = call;
  if (call.int(4)) return 'EINVAL';
  const target = pidfdProcess(task.files.get(call.int(0)))?.leader;
  if (!target) return 'EBADF';
  if (![MADV_COLD, MADV_PAGEOUT, MADV_WILLNEED, MADV_COLLAPSE].includes(call.int(3))) {
    return 'EINVAL';
  }
  if (target.exited) return 'ESRCH';
  return mayPtrace(task, target) ? needs(call, 'CAP_SYS_NICE') : 'EACCES';
}

function named(call: Call, index: number): Task | undefined {
  return call.task.pidNamespace.tasks.get(call.int(index));
}

function reach({ task }: Call, ...targets: (Task | undefined)[]): Outcome {
  if (!targets.every((target) => target !== undefined)) return 'ESRCH';
  return targets.every((target) => mayPtrace(task, target, 'real')) ? UNMODELLED : 'EPERM';
}
