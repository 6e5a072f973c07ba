/** Recorded calls that administer the system, other than those whose row settles the matter. */
import type { Capability } from '../../../abi/capabilities.js';
import * as admin from '../../../abi/constants/admin.js';
import { S_IFDIR } from '../../../abi/constants/fs.js';
import { IPC_CREAT, IPC_PRIVATE } from '../../../abi/constants/ipc.js';
import { UFFD_USER_MODE_ONLY } from '../../../abi/constants/mm.js';
import { MS_BIND, MS_MOVE, OPEN_TREE_CLONE } from '../../../abi/constants/mount.js';
import * as time from '../../../abi/constants/time.js';
import { placeOfPath } from '../files/place.js';
import type { Rule, Rules, Step } from '../step.js';

/** Calls that the emulator models in full, and that never succeed without a capability. */
export const UNCONDITIONAL: Readonly<Record<string, Capability>> = {
  chroot: 'CAP_SYS_CHROOT',
  mount: 'CAP_SYS_ADMIN',
  umount2: 'CAP_SYS_ADMIN',
  pivot_root: 'CAP_SYS_ADMIN',
  setns: 'CAP_SYS_ADMIN',
  open_by_handle_at: 'CAP_DAC_READ_SEARCH',
  sethostname: 'CAP_SYS_ADMIN',
  setdomainname: 'CAP_SYS_ADMIN',
};

const always = (name: string, more?: Rule): [string, Rule] => [
  name,
  (step) => {
    const capability = UNCONDITIONAL[name];
    if (capability) step.need(capability, `${name} always takes it`);
    more?.(step);
  },
];

export const privilegedRules: Rules = {
  ...Object.fromEntries([
    ...['chroot', 'sethostname', 'setdomainname', 'open_by_handle_at'].map((name) => always(name)),
    always('mount', mount),
    always('umount2', (step) => {
      step.mount = { operation: 'umount', target: mountPoint(step, 0), flags: 0 };
    }),
    always('pivot_root', (step) => {
      const [target, source] = [mountPoint(step, 0), mountPoint(step, 1)];
      step.mount = { operation: 'pivot_root', target, source, flags: 0 };
      // Rules see names from the new root, whose files are not those known so far.
      const { root } = step.system.tree;
      Object.assign(step.thread.directories, { root, cwd: root, cwdSpelled: undefined });
    }),
  ]),
  open_tree(step) {
    if (step.flags(2) & OPEN_TREE_CLONE) step.need('CAP_SYS_ADMIN', 'clones a mount');
  },
  iopl(step) {
    if (step.int(0) !== 0) step.need('CAP_SYS_RAWIO', 'takes access to I/O ports');
  },
  ioperm(step) {
    if (step.int(2) !== 0) step.need('CAP_SYS_RAWIO', 'takes access to I/O ports');
  },
  quotactl: usesQuotas,
  quotactl_fd: usesQuotas,
  fanotify_init: (step) =>
    step.suspect('CAP_SYS_ADMIN', 'uses fanotify, of which others get only a part'),
  userfaultfd(step) {
    if (step.flags(0) & UFFD_USER_MODE_ONLY) return;
    step.suspect('CAP_SYS_PTRACE', "handles the kernel's page faults, which most hosts guard");
  },
  shmget: joinsIpc(2),
  semget: joinsIpc(2),
  msgget: joinsIpc(1),
  adjtimex: adjustsClock(0),
  clock_adjtime: adjustsClock(1),
  timer_create: wakesSystem,
  timerfd_create: wakesSystem,
  syslog(step) {
    const action = step.int(0);
    const reads =
      action === admin.SYSLOG_ACTION_READ_ALL || action === admin.SYSLOG_ACTION_SIZE_BUFFER;
    if (reads) {
      step.suspect(
        'CAP_SYSLOG',
        'reads the kernel log, which dmesg_restrict may guard',
        'CAP_SYS_ADMIN',
      );
    } else step.need('CAP_SYSLOG', 'controls the kernel log', 'CAP_SYS_ADMIN');
  },
  bpf(step) {
    step.suspect('CAP_BPF', 'uses bpf, which most hosts keep from ordinary users', 'CAP_SYS_ADMIN');
    if (step.int(0) !== admin.BPF_PROG_LOAD) return;
    if (step.field(1, 'prog_type') === admin.BPF_PROG_TYPE_SOCKET_FILTER) return;
    step.suspect('CAP_PERFMON', 'loads a BPF program, which may trace', 'CAP_SYS_ADMIN');
    step.suspect('CAP_NET_ADMIN', 'loads a BPF program, which may steer traffic', 'CAP_SYS_ADMIN');
  },
  perf_event_open(step) {
    step.suspect(
      'CAP_PERFMON',
      'opens a counter, which perf_event_paranoid may guard',
      'CAP_SYS_ADMIN',
    );
  },
};

function mount(step: Step): void {
  const flags = step.flags(3);
  const source =
    flags & (MS_BIND | MS_MOVE) && step.string(0) ? mountPoint(step, 0) : step.string(0);
  step.mount = {
    operation: 'mount',
    target: mountPoint(step, 1),
    source,
    fstype: step.string(2),
    flags,
  };
}

/** A mount point is taken for a directory unless it is known to be something else. */
function mountPoint(step: Step, index: number): string {
  const { file } = placeOfPath(step, step.string(index));
  if (!file) return '';
  const { path, facts } = file;
  return (facts.type ?? S_IFDIR) === S_IFDIR && path !== '/' ? `${path}/` : path;
}

function adjustsClock(index: number): Rule {
  return (step) => {
    const modes = step.field(index, 'modes');
    if (modes && modes !== time.ADJ_OFFSET_SS_READ) step.need('CAP_SYS_TIME', 'adjusts the clock');
  };
}

function wakesSystem(step: Step): void {
  const clock = step.int(0);
  if (clock !== time.CLOCK_REALTIME_ALARM && clock !== time.CLOCK_BOOTTIME_ALARM) return;
  step.need('CAP_WAKE_ALARM', 'makes a timer that wakes the system');
}

function usesQuotas(step: Step): void {
  step.suspect('CAP_SYS_ADMIN', 'uses disk quotas, perhaps not only its own');
}

function joinsIpc(flagsAt: number): Rule {
  return (step) => {
    if (step.int(0) === IPC_PRIVATE || step.flags(flagsAt) & IPC_CREAT) return;
    step.suspect('CAP_IPC_OWNER', 'opens an IPC object whose owner is not known');
  };
}
