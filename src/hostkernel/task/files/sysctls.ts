/** The sysctls of the whole host that concern processes, with the defaults of Debian's kernel. */
import { NGROUPS_MAX } from '../../../abi/constants/fs.js';
import { CAP_LAST_CAP } from '../../../abi/constants/process.js';
import { OVERFLOW_ID } from '../../cred/user-namespace.js';
import type { Sysctls } from '../../sysctl.js';
import { RESERVED_PIDS } from '../pid-namespace.js';
import { UTS } from '../version.js';

const CONSTANTS = {
  'kernel.ostype': UTS.sysname,
  'kernel.osrelease': UTS.release,
  'kernel.version': UTS.version,
  'kernel.cap_last_cap': CAP_LAST_CAP,
  'kernel.ngroups_max': NGROUPS_MAX,
};

export function installKernelSysctls(sysctls: Sysctls): void {
  for (const [name, value] of Object.entries(CONSTANTS)) {
    sysctls.register(name, { mode: 0o444, read: () => `${value}\n` });
  }
  for (const name of ['kernel.overflowuid', 'kernel.overflowgid']) {
    sysctls.register(name, { mode: 0o644, read: () => `${OVERFLOW_ID}\n` });
  }
  sysctls.defineInteger('kernel.pid_max', 32768, RESERVED_PIDS + 1, 2 ** 22);
  sysctls.defineInteger('kernel.threads-max', 65536, 1, 2 ** 30 - 1);
  sysctls.defineInteger('kernel.unprivileged_userns_clone', 1);
  sysctls.defineInteger('kernel.unprivileged_bpf_disabled', 2, 0, 2);
  sysctls.defineInteger('kernel.perf_event_paranoid', 3, -1);
  sysctls.defineInteger('user.max_user_namespaces', 32768);
  sysctls.defineInteger('fs.nr_open', 2 ** 20, 64, 2 ** 31 - 64);
  // These name programs that the host would run as root. Here they are only kept.
  sysctls.defineString('kernel.core_pattern', 'core', 127);
  sysctls.defineString('kernel.modprobe', '/sbin/modprobe', 255);
  sysctls.defineString('kernel.poweroff_cmd', '/sbin/poweroff', 255);
}
