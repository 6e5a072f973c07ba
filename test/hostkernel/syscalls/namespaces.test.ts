/** Expected results are from user_namespaces(7), pid_namespaces(7), setns(2) and cgroups(7). */
import { expect, it } from 'vitest';
import { Host } from '../../../src/runtime/host.js';
import { runScript, startContainer } from '../../support/container.js';
import { PRIVILEGED } from '../../support/privileged.js';

const stock = (script: string, uid = 1000) =>
  runScript(script, { process: { user: { uid, gid: uid } } }, new Host({ vkm: false }));

it('gives the maker of a user namespace privilege there, and none outside', () => {
  const calls = stock(`
    unshare(CLONE_NEWUTS) = -1 EPERM
    unshare(CLONE_NEWUSER) = 0
    getuid() = 65534
    unshare(CLONE_NEWUSER) = -1 EPERM
    sethostname("x", 1) = -1 EPERM
    unshare(CLONE_NEWUTS) = 0
    sethostname("x", 1) = 0
    init_module(NULL, 0, "") = -1 EPERM
    open("/proc/self/uid_map", O_RDWR) = 3
    write(3, "0 1000", 6) = -1 EINVAL
    write(3, "0 1000 2", 8) = -1 EPERM
    write(3, "0 1000 1", 8) = 8
    write(3, "0 1000 1", 8) = -1 EINVAL
    getuid() = 0
    setuid(1) = -1 EINVAL
    open("/proc/self/gid_map", O_WRONLY) = 4
    write(4, "0 1000 1", 8) = -1 EPERM
    open("/proc/self/setgroups", O_WRONLY) = 5
    write(5, "deny", 4) = 4
    write(4, "0 1000 1", 8) = 8
    setgroups(0, NULL) = -1 EPERM
    pread64(3, "", 99, 0) = 33`);
  expect(calls.at(-1)?.data).toBe('         0       1000          1\n');
});

it('refuses a user namespace to a chrooted task', () => {
  stock('chroot("/dev") = 0\nunshare(CLONE_NEWUSER) = -1 EPERM', 0);
});

it('keeps a new user namespace under the ceiling', () => {
  const calls = runScript('unshare(CLONE_NEWUSER) = 0\nunshare(CLONE_NEWNS) = -1 EPERM');
  expect(calls[1]).toMatchObject({ verdict: 'deny', by: 'capability' });
});

it('ends a pid namespace with its init', () => {
  runScript(
    `unshare(CLONE_NEWPID) = 0
    unshare(CLONE_NEWPID) = -1 EINVAL
    fork() = 2
    [pid 2] getpid() = 1
    [pid 2] fork() = 2
    [pid 3] kill(1, SIGKILL) = 0
    kill(2, SIGTERM) = 0
    kill(3, 0) = 0
    kill(2, SIGKILL) = 0
    wait4(-1, NULL, 0, NULL) = 2
    kill(3, 0) = -1 ESRCH
    fork() = -1 ENOMEM`,
    PRIVILEGED,
  );
});

it('goes back to a namespace through its file', () => {
  const calls = runScript(
    `open("/proc/self/ns/uts", O_RDONLY) = 3
    open("/proc/self/ns/mnt", O_RDONLY) = 4
    open("/proc/self/ns/user", O_RDONLY) = 5
    unshare(CLONE_NEWUTS|CLONE_NEWNS) = 0
    sethostname("inner", 5) = 0
    mount("none", "/tmp", "tmpfs", 0, NULL) = 0
    mkdir("/tmp/inner", 0755) = 0
    setns(3, CLONE_NEWNET) = -1 EINVAL
    setns(0, 0) = -1 EINVAL
    setns(5, 0) = -1 EINVAL
    setns(3, CLONE_NEWUTS) = 0
    setns(4, 0) = 0
    access("/tmp/inner", F_OK) = -1 ENOENT
    setuid(5) = 0
    setns(3, 0) = -1 EPERM
    uname({}) = 0`,
    { ...PRIVILEGED, hostname: 'outer' },
  );
  expect(calls.at(-1)?.out?.[0]).toMatchObject({ nodename: 'outer' });
});

it('keeps namespaced sysctls apart', () => {
  const host = new Host();
  const sysctls = { 'net.ipv4.ip_forward': 1, 'kernel.msgmax': 100 };
  const { container } = startContainer({ sysctls }, host);
  const read = (task = host.kernel.init) =>
    Object.keys(sysctls).map((name) => host.kernel.sysctls.read(task, name));
  expect([read(container.init), read()]).toEqual([
    ['1', '100'],
    ['0', '8192'],
  ]);
});

it('shows credentials in /proc/PID/status, and guards a process from weaker ones', () => {
  const calls = runScript(`
    fork() = 2
    [pid 2] setresuid(1, 2, 3) = 0
    [pid 2] open("/proc/1/ns/net", O_RDONLY) = -1 EACCES
    [pid 2] ptrace(PTRACE_ATTACH, 1) = -1 EPERM
    open("/proc/2/environ", O_RDONLY) = -1 EACCES
    open("/proc/2/status", O_RDONLY) = 3
    read(3, "", 4096)`);
  expect(calls.at(-1)?.data).toMatch(
    /^PPid:\t1\n[^]*^Uid:\t1\t2\t3\t2\n[^]*^CapBnd:\t00000000a80425fb$/m,
  );
});

it("reports that the host would run a cgroup's release agent", () => {
  const { kernel, run } = startContainer(PRIVILEGED);
  const programs: unknown[] = [];
  kernel.observers.add({ notice: ({ details }) => void programs.push(details.program) });
  run(`
    mount("none", "/tmp", "cgroup", 0, "rdma") = 0
    mkdir("/tmp/x", 0755) = 0
    open("/tmp/x/release_agent", O_WRONLY) = -1 ENOENT
    open("/tmp/release_agent", O_WRONLY) = 3
    write(3, "/agent\\n", 7) = 7
    open("/tmp/x/notify_on_release", O_WRONLY) = 4
    write(4, "1", 1) = 1
    fork() = 2
    open("/tmp/x/cgroup.procs", O_WRONLY) = 5
    write(5, "2", 1) = 1`);
  expect(programs).toEqual([]);
  run('[pid 2] exit(0)');
  expect(programs).toEqual(['/agent']);
});
