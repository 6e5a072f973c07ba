/** The calls on descriptors that stand for a process. */
import { PIDFD_NONBLOCK } from '../../../abi/constants/process.js';
import { isErrno } from '../../../abi/errno.js';
import { unusedFd } from '../../fs/fd-table.js';
import { mayPtrace } from '../../task/may-ptrace.js';
import { installPidfd, isReaped, pidfdProcess } from '../../task/pidfd.js';
import { fieldOf, numberOf, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { checkSiginfo, SENDS_SIGNALS, signalFrom } from './kill.js';

export const pidfdRows = defineRows('processes', {
  pidfd_open: { args: ['pid', 'flags'], handler: sysPidfdOpen },
  pidfd_send_signal: {
    args: ['fd', 'int', 'in', 'flags'],
    ...SENDS_SIGNALS,
    handler: sysPidfdSendSignal,
  },
  pidfd_getfd: {
    args: ['fd', 'int', 'flags'],
    capabilities: ['CAP_SYS_PTRACE'],
    handler: sysPidfdGetfd,
  },
});

function sysPidfdOpen(call: Call): Outcome {
  const { task } = call;
  const [pid, flags] = [call.int(0), call.int(1)];
  if (flags & ~PIDFD_NONBLOCK || pid <= 0) return 'EINVAL';
  const target = task.pidNamespace.tasks.get(pid);
  if (!target) return 'ESRCH';
  if (target !== target.group.leader) return 'EINVAL';
  const fd = unusedFd(task);
  return isErrno(fd) ? fd : installPidfd(task, fd, target.group, flags);
}

function sysPidfdSendSignal(call: Call): Outcome {
  const { task, kernel } = call;
  if (call.int(3)) return 'EINVAL';
  const file = task.files.get(call.int(0));
  // An open /proc/PID serves as a pidfd here.
  const pseudo = file?.inode.pseudo;
  const process =
    pseudo?.node === kernel.pseudoFiles.roots.pid
      ? pseudo.scope.subject?.group
      : pidfdProcess(file);
  if (!process) return 'EBADF';
  const { leader } = process;
  if (!task.pidNamespace.contains(leader.pidNamespace)) return 'EINVAL';
  if (!call.isNull(2)) {
    if (numberOf(fieldOf(call.arg(2), 'si_signo')) !== call.int(1)) return 'EINVAL';
    const refusal = checkSiginfo(call, 2, leader);
    if (refusal) return refusal;
  }
  return signalFrom(task, isReaped(process) ? undefined : leader, call.int(1));
}

function sysPidfdGetfd(call: Call): Outcome {
  const { task } = call;
  if (call.int(2)) return 'EINVAL';
  const process = pidfdProcess(task.files.get(call.int(0)));
  if (!process) return 'EBADF';
  if (isReaped(process)) return 'ESRCH';
  const { leader } = process;
  if (!mayPtrace(task, leader, 'real')) return 'EPERM';
  const file = leader.exited ? undefined : leader.files.getRaw(call.int(1));
  if (!file) return 'EBADF';
  const fd = unusedFd(task);
  return isErrno(fd) ? fd : task.files.install(fd, file, true);
}
