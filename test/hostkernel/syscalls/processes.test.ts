/** Expected results are from wait(2), kill(2), signal(7), pid_namespaces(7) and setpgid(2). */
import { describe, expect, it } from 'vitest';
import { runScript } from '../../support/container.js';

const THREAD = 'clone(child_stack=0x1000, flags=CLONE_VM|CLONE_SIGHAND|CLONE_THREAD)';
const statusIn = (script: string) =>
  runScript(script).findLast(({ name }) => name === 'wait4')?.out?.[1];
const handle = (signal: string, flags = '0') =>
  `rt_sigaction(${signal}, {sa_handler=0x1000, sa_mask=[], sa_flags=${flags}}, NULL, 8) = 0`;

describe('wait', () => {
  it.each([
    ['[pid 2] exit_group(259)', '0', 3 << 8],
    ['kill(2, SIGTERM) = 0', '0', 15],
    ['kill(2, SIGSTOP) = 0', 'WSTOPPED', (19 << 8) | 0x7f],
    ['kill(2, SIGSTOP) = 0\nkill(2, SIGCONT) = 0', 'WCONTINUED', 0xffff],
    [
      'kill(2, SIGSTOP) = 0\nkill(2, SIGTERM) = 0\nwait4(2, NULL, WNOHANG, NULL) = 0\nkill(2, SIGCONT) = 0',
      '0',
      15,
    ],
  ])('reports %s', (event, options, status) => {
    expect(statusIn(`fork() = 2\n${event}\nwait4(-1, [0], ${options}, NULL) = 2`)).toEqual([
      status,
    ]);
  });

  it('sleeps until a child exits, and reaps it once', () => {
    runScript(`
      fork() = 2
      wait4(-1, NULL, WNOHANG, NULL) = 0
      waitid(P_PID, 2, NULL, WEXITED|WNOWAIT, NULL) = 0
      [pid 2] exit(0)
      kill(2, 0) = 0
      wait4(2, NULL, 0, NULL) = 2
      kill(2, 0) = -1 ESRCH
      wait4(-1, NULL, 0, NULL) = -1 ECHILD
      waitid(P_ALL, 0, NULL, WNOHANG, NULL) = -1 EINVAL
      waitid(P_ALL, 0, 0xffffffff81000000, WEXITED, NULL) = -1 EFAULT`);
  });

  it('gives orphans to a subreaper, or else to init', () => {
    runScript(`
      fork() = 2
      [pid 2] prctl(PR_SET_CHILD_SUBREAPER, 1) = 0
      [pid 2] fork() = 3
      [pid 3] fork() = 4
      [pid 3] exit(0)
      [pid 4] getppid() = 2
      [pid 2] exit(0)
      [pid 4] getppid() = 1
      wait4(3, NULL, 0, NULL) = 3
      getppid() = 0`);
  });

  it('leaves no zombie when SIGCHLD is ignored, and hides a child with another exit signal', () => {
    runScript(`
      rt_sigaction(SIGCHLD, {sa_handler=SIG_IGN}, NULL, 8) = 0
      fork() = 2
      clone(child_stack=NULL, flags=0) = 3
      [pid 2] exit(0)
      [pid 3] exit(0)
      wait4(-1, NULL, 0, NULL) = -1 ECHILD
      wait4(-1, NULL, __WALL, NULL) = 3`);
  });

  it('ends a process with its last thread', () => {
    const script = `
      fork() = 2
      [pid 2] ${THREAD} = 3
      [pid 3] getpid() = 2
      [pid 3] gettid() = 3
      [pid 2] exit(0)
      wait4(-1, NULL, WNOHANG, NULL) = 0
      [pid 3] exit_group(7)
      wait4(-1, [0], 0, NULL) = 2`;
    expect(statusIn(script)).toEqual([7 << 8]);
  });
});

describe('signals', () => {
  it("cannot end a namespace's init from inside", () => {
    runScript(
      'kill(1, SIGKILL) = 0\nkill(1, SIGTERM) = 0\nkill(-1, SIGKILL) = -1 ESRCH\ngetpid() = 1',
    );
  });

  it('takes the same user or CAP_KILL', () => {
    runScript(`
      fork() = 2
      [pid 2] setuid(5) = 0
      [pid 2] kill(1, 0) = -1 EPERM
      [pid 2] kill(1, SIGCONT) = 0
      [pid 2] kill(0, 0) = 0
      kill(2, 0) = 0
      kill(2, 65) = -1 EINVAL
      kill(9, 65) = -1 ESRCH
      tgkill(1, 2, 0) = -1 ESRCH
      tgkill(0, 2, 0) = -1 EINVAL`);
  });

  it('holds a blocked signal until it is unblocked or waited for', () => {
    const script = `
      fork() = 2
      [pid 2] rt_sigprocmask(SIG_BLOCK, [USR1 TERM], NULL, 8) = 0
      [pid 2] rt_sigtimedwait([USR1], NULL, {tv_sec=1, tv_nsec=0}, 8) = 10
      kill(2, SIGTERM) = 0
      kill(2, SIGUSR1) = 0
      [pid 2] rt_sigtimedwait([USR1], NULL, {tv_sec=0, tv_nsec=0}, 8) = -1 EAGAIN
      [pid 2] rt_sigprocmask(SIG_SETMASK, [], NULL, 8) = 0
      wait4(2, [0], 0, NULL) = 2`;
    expect(statusIn(script)).toEqual([15]);
  });

  it.each([
    ['0', '-1 EINTR'],
    ['SA_RESTART', '1'],
  ])('interrupts a read for a handler with flags %s', (flags, result) => {
    runScript(`
      pipe([3, 4]) = 0
      ${handle('SIGUSR1', flags)}
      fork() = 2
      [pid 2] read(3, "", 1) = ${result}
      kill(2, SIGUSR1) = 0
      write(4, "x", 1) = 1
      [pid 2] pause() = -1 EINTR
      kill(2, SIGUSR1) = 0`);
  });

  it('refuses a handler for SIGKILL', () => {
    runScript(
      `${handle('SIGKILL').replace(/0$/, '-1 EINVAL')}\nrt_sigaction(SIGKILL, NULL, NULL, 8) = 0`,
    );
  });

  it('reaches a process through a pidfd until it is reaped', () => {
    runScript(`
      fork() = 2
      pidfd_open(2, 0) = 3
      pidfd_getfd(3, 1, 0) = 4
      pidfd_getfd(3, 9, 0) = -1 EBADF
      pidfd_send_signal(0, SIGKILL, NULL, 0) = -1 EBADF
      pidfd_send_signal(3, SIGKILL, NULL, 0) = 0
      waitid(P_PIDFD, 3, NULL, WEXITED, NULL) = 0
      pidfd_send_signal(3, 0, NULL, 0) = -1 ESRCH`);
  });
});

it('keeps process groups within a session', () => {
  runScript(`
    getsid(0) = 1
    setsid() = -1 EPERM
    setpgid(0, 0) = -1 EPERM
    fork() = 2
    fork() = 3
    setpgid(2, 0) = 0
    setpgid(3, 9) = -1 EPERM
    [pid 2] setpgid(3, 2) = -1 ESRCH
    [pid 2] setsid() = -1 EPERM
    [pid 3] setsid() = 3
    setpgid(3, 2) = -1 EPERM
    kill(-2, SIGKILL) = 0
    wait4(-2, NULL, 0, NULL) = 2`);
});

it('refuses flags that contradict each other', () => {
  runScript(`
    clone(child_stack=NULL, flags=CLONE_THREAD|CLONE_VM) = -1 EINVAL
    clone(child_stack=NULL, flags=CLONE_SIGHAND) = -1 EINVAL
    clone(child_stack=NULL, flags=CLONE_FS|CLONE_NEWNS) = -1 EINVAL
    clone(child_stack=NULL, flags=CLONE_PARENT) = -1 EINVAL
    clone(child_stack=NULL, flags=CLONE_NEWNET|SIGCHLD) = -1 EPERM
    clone3(NULL, 0) = -1 EINVAL
    clone3(NULL, 88) = -1 EFAULT
    clone3({flags=0, exit_signal=SIGCHLD, stack=NULL, stack_size=8}, 88) = -1 EINVAL
    clone3({flags=0, exit_signal=SIGCHLD}, 88) = 2`);
});
