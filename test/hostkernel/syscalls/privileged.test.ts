/** The capabilities are those that capabilities(7) and each call's manual page name. */
import { expect, it } from 'vitest';
import { runScript } from '../../support/container.js';
import { PRIVILEGED } from '../../support/privileged.js';

it.each([
  ['init_module(NULL, 0, "")', 'EPERM', 'CAP_SYS_MODULE'],
  ['kexec_load(0, 0, NULL, 0)', 'EPERM', 'CAP_SYS_BOOT'],
  [
    'reboot(LINUX_REBOOT_MAGIC1, LINUX_REBOOT_MAGIC2, LINUX_REBOOT_CMD_HALT)',
    'EPERM',
    'CAP_SYS_BOOT',
  ],
  ['acct(NULL)', 'EPERM', 'CAP_SYS_PACCT'],
  ['swapon("/x", 0)', 'EPERM', 'CAP_SYS_ADMIN'],
  ['iopl(3)', 'EPERM', 'CAP_SYS_RAWIO'],
  ['vhangup()', 'EPERM', 'CAP_SYS_TTY_CONFIG'],
  ['bpf(BPF_PROG_LOAD, NULL, 0)', 'EPERM', 'CAP_BPF'],
  ['perf_event_open({type=PERF_TYPE_SOFTWARE}, 0, -1, -1, 0)', 'EACCES', 'CAP_SYS_ADMIN'],
  ['userfaultfd(0)', 'EPERM', 'CAP_SYS_PTRACE'],
  ['fanotify_init(0, 0)', 'EPERM', 'CAP_SYS_ADMIN'],
  ['clock_settime(CLOCK_REALTIME, {tv_sec=9, tv_nsec=0})', 'EPERM', 'CAP_SYS_TIME'],
  ['adjtimex({modes=ADJ_FREQUENCY})', 'EPERM', 'CAP_SYS_TIME'],
  ['seccomp(SECCOMP_SET_MODE_FILTER, 0, {len=1})', 'EACCES', 'CAP_SYS_ADMIN'],
])('%s is refused without privilege, and never made up with it', (call, errno, capability) => {
  expect(runScript(call)[0]).toMatchObject({ errno, capability });
  expect(runScript(call, PRIVILEGED)[0]).toMatchObject({ verdict: 'unmodelled', ret: null });
});

it('checks first the arguments that Linux checks first', () => {
  runScript(`
    iopl(4) = -1 EINVAL
    clock_settime(CLOCK_MONOTONIC, {tv_sec=9, tv_nsec=0}) = -1 EINVAL
    ptrace(PTRACE_ATTACH, 9) = -1 ESRCH
    reboot(0, 0, 0) = -1 EPERM
    _sysctl(NULL) = -1 ENOSYS`);
});
