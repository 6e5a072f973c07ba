/** The calls that administer the host. Each makes its checks of privilege, and does nothing more. */
import type { Capability } from '../../../abi/capabilities.js';
import * as admin from '../../../abi/constants/admin.js';
import { AT_FDCWD, S_IFBLK } from '../../../abi/constants/fs.js';
import { MPOL_MF_MOVE_ALL, UFFD_USER_MODE_ONLY } from '../../../abi/constants/mm.js';
import * as poll from '../../../abi/constants/poll.js';
import { isErrno } from '../../../abi/errno.js';
import { capable, capableQuietly, mayConfineItself, nsCapable } from '../../cred/capable.js';
import { lookupPath } from '../../fs/walk.js';
import { doSyslog } from '../../log/syslog.js';
import { fieldOf, numberOf, UNMODELLED, type Call, type Handler, type Outcome } from '../call.js';
import { defineRows, type ArgKind, type RowSpec } from '../row.js';

export const privilegedRows = defineRows('system', {
  syslog: {
    args: ['int', 'out', 'size'],
    capabilities: ['CAP_SYSLOG'],
    handler: (call) => doSyslog(call, call.kernel.log),
  },
  init_module: always('CAP_SYS_MODULE', ['in', 'size', 'string']),
  finit_module: always('CAP_SYS_MODULE', ['fd', 'string', 'flags']),
  delete_module: always('CAP_SYS_MODULE', ['string', 'flags']),
  kexec_load: always('CAP_SYS_BOOT', ['pointer', 'size', 'in', 'flags']),
  kexec_file_load: always('CAP_SYS_BOOT', ['fd', 'fd', 'size', 'string', 'flags']),
  acct: always('CAP_SYS_PACCT', ['path']),
  vhangup: always('CAP_SYS_TTY_CONFIG', []),
  swapoff: always('CAP_SYS_ADMIN', ['path']),
  swapon: always('CAP_SYS_ADMIN', ['path', 'flags'], (call) =>
    call.int(1) & ~SWAP_FLAGS_VALID ? 'EINVAL' : needs(call, 'CAP_SYS_ADMIN'),
  ),
  reboot: always('CAP_SYS_BOOT', ['int', 'int', 'int', 'pointer'], sysReboot),
  iopl: sometimes(['CAP_SYS_RAWIO'], ['int'], sysIopl),
  ioperm: sometimes(['CAP_SYS_RAWIO'], ['int', 'size', 'int'], sysIoperm),
  bpf: sometimes(['CAP_BPF', 'CAP_SYS_ADMIN'], ['int', 'in', 'size'], sysBpf),
  perf_event_open: sometimes(
    ['CAP_SYS_ADMIN', 'CAP_PERFMON'],
    ['in', 'pid', 'int', 'fd', 'flags'],
    sysPerfEventOpen,
  ),
  fanotify_init: sometimes(['CAP_SYS_ADMIN'], ['flags', 'flags'], sysFanotifyInit),
  userfaultfd: sometimes(['CAP_SYS_PTRACE'], ['flags'], (call) =>
    call.int(0) & UFFD_USER_MODE_ONLY ? UNMODELLED : needs(call, 'CAP_SYS_PTRACE'),
  ),
  quotactl: sometimes(['CAP_SYS_ADMIN'], ['int', 'path', 'int', 'pointer'], sysQuotactl),
  mbind: sometimes(['CAP_SYS_NICE'], ['pointer', 'size', 'int', 'in', 'size', 'flags'], (call) =>
    call.int(5) & MPOL_MF_MOVE_ALL ? needs(call, 'CAP_SYS_NICE') : UNMODELLED,
  ),
  landlock_restrict_self: sometimes(['CAP_SYS_ADMIN'], ['fd', 'flags'], ({ task }) =>
    mayConfineItself(task) ? UNMODELLED : 'EPERM',
  ),
});

/** A call that never succeeds without the capability. */
export function always(capability: Capability, args: ArgKind[], handler?: Handler): RowSpec {
  return {
    args,
    capabilities: [capability],
    support: 'privilege',
    handler: handler ?? ((call) => needs(call, capability)),
  };
}

/** A call that takes privilege for only some of what it does. */
export function sometimes(capabilities: Capability[], args: ArgKind[], handler: Handler): RowSpec {
  return { args, capabilities, caveat: 'Only whether it is permitted is modelled.', handler };
}

export function needs({ task }: Call, capability: Capability): Outcome {
  return capable(task, capability) ? UNMODELLED : 'EPERM';
}

const SWAP_FLAGS_VALID = 0x7ffff;
const IO_PORTS = 65536n;
const MAXQUOTAS = 3;
const PERF_FLAG_ALL = 0xfn;

function sysReboot(call: Call): Outcome {
  const { task } = call;
  if (!nsCapable(task, task.pidNamespace.userNamespace, 'CAP_SYS_BOOT')) return 'EPERM';
  const second: number[] = [
    admin.LINUX_REBOOT_MAGIC2,
    admin.LINUX_REBOOT_MAGIC2A,
    admin.LINUX_REBOOT_MAGIC2B,
    admin.LINUX_REBOOT_MAGIC2C,
  ];
  return call.uint(0) === admin.LINUX_REBOOT_MAGIC1 && second.includes(call.uint(1))
    ? UNMODELLED
    : 'EINVAL';
}

function sysIopl(call: Call): Outcome {
  if (call.uint(0) > 3) return 'EINVAL';
  return call.uint(0) === 0 ? 0 : needs(call, 'CAP_SYS_RAWIO');
}

function sysIoperm(call: Call): Outcome {
  if (call.isNull(1) || call.ulong(0) + call.ulong(1) > IO_PORTS) return 'EINVAL';
  return call.int(2) === 0 ? 0 : needs(call, 'CAP_SYS_RAWIO');
}

/** Commands that reach objects by their id, and so every container's. */
const BPF_BY_ID: readonly number[] = [
  admin.BPF_PROG_GET_NEXT_ID,
  admin.BPF_MAP_GET_NEXT_ID,
  admin.BPF_BTF_GET_NEXT_ID,
  admin.BPF_LINK_GET_NEXT_ID,
  admin.BPF_PROG_GET_FD_BY_ID,
  admin.BPF_MAP_GET_FD_BY_ID,
  admin.BPF_BTF_GET_FD_BY_ID,
  admin.BPF_LINK_GET_FD_BY_ID,
];

function sysBpf(call: Call): Outcome {
  const command = call.int(0);
  if (BPF_BY_ID.includes(command)) return needs(call, 'CAP_SYS_ADMIN');
  const creates = command === admin.BPF_MAP_CREATE || command === admin.BPF_PROG_LOAD;
  const restricted =
    creates && call.kernel.sysctls.integer('kernel.unprivileged_bpf_disabled') !== 0;
  if (!restricted && command !== admin.BPF_BTF_LOAD) return UNMODELLED;
  return capableQuietly(call.task, 'CAP_SYS_ADMIN') ? UNMODELLED : needs(call, 'CAP_BPF');
}

/** Debian adds level 3 of perf_event_paranoid, which shuts out all but the administrator. */
function sysPerfEventOpen(call: Call): Outcome {
  const { task, kernel } = call;
  if (call.ulong(4) & ~PERF_FLAG_ALL) return 'EINVAL';
  if (call.isNull(0)) return 'EFAULT';
  const paranoia = kernel.sysctls.integer('kernel.perf_event_paranoid');
  if (paranoia > 2) return capable(task, 'CAP_SYS_ADMIN') ? UNMODELLED : 'EACCES';
  const watchesKernel = paranoia > 1 && !numberOf(fieldOf(call.arg(0), 'exclude_kernel'));
  if (!watchesKernel || capableQuietly(task, 'CAP_SYS_ADMIN')) return UNMODELLED;
  return capable(task, 'CAP_PERFMON') ? UNMODELLED : 'EACCES';
}

function sysFanotifyInit(call: Call): Outcome {
  const adminOnly =
    poll.FAN_CLASS_CONTENT |
    poll.FAN_CLASS_PRE_CONTENT |
    poll.FAN_REPORT_TID |
    poll.FAN_REPORT_PIDFD |
    poll.FAN_UNLIMITED_QUEUE |
    poll.FAN_UNLIMITED_MARKS;
  const limited = call.int(0) & poll.FAN_REPORT_DFID_NAME_TARGET && !(call.int(0) & adminOnly);
  return limited ? UNMODELLED : needs(call, 'CAP_SYS_ADMIN');
}

/** No filesystem is on a block device, so the lookup fails before privilege is asked about. */
function sysQuotactl(call: Call): Outcome {
  if ((call.uint(0) & 0xff) >= MAXQUOTAS) return 'EINVAL';
  if (call.isNull(1)) return call.uint(0) >>> 8 === admin.Q_SYNC ? 0 : 'ENODEV';
  const path = lookupPath(call.task, { dirfd: AT_FDCWD, name: call.string(1) });
  if (isErrno(path)) return path;
  return path.dentry.inode.type === S_IFBLK ? UNMODELLED : 'ENOTBLK';
}
