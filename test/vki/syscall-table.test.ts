import { expect, it } from 'vitest';
import { syscallEntry } from '../../src/hostkernel/syscalls/table.js';
import { startContainer } from '../support/container.js';

const syscalls = {
  default: 'ENOSYS',
  allow: ['getpid', 'syslog', 'fork', 'wait4', 'arch_prctl'],
  rules: [
    { names: ['socket'], action: 'allow', args: [{ index: 0, op: 'eq', value: 'AF_INET' }] },
    { names: ['umask'], action: 'log' },
    { names: ['chroot'], action: 'kill' },
  ],
};

it('has the four kinds of entry', () => {
  const table = startContainer({ vki: { syscalls, isolate: ['log'] } }).container.vki!.syscalls;
  const kinds = ['getpid', 'socket', 'mount', 'syslog'].map(
    (name) => table.entry(syscallEntry(name, 'x86_64'), name).kind,
  );
  expect(kinds).toEqual(['host', 'wrapper', 'denial', 'redirect']);
});

it('gives each call the verdict of its entry', () => {
  const calls = startContainer({ vki: { syscalls } }).run(`
    getpid() = 1
    socket(AF_INET, SOCK_STREAM, 0) = 3
    socket(AF_INET6, SOCK_STREAM, 0) = -1 ENOSYS
    umask(077) = 022
    arch_prctl(ARCH_GET_FS, 0x1000)
    kexec_load(0, 0, NULL, 0) = -1 ENOSYS`);
  expect(calls.map(({ verdict }) => verdict)).toEqual([
    'allow',
    'allow',
    'deny',
    'log',
    'unmodelled',
    'deny',
  ]);
});

it('kills the process that made the call with SIGSYS, and no other', () => {
  const { run, container } = startContainer({ vki: { syscalls } });
  const [, killed, waited] = run('fork() = 2\n[pid 2] chroot("/")\nwait4(2, [0], 0, NULL) = 2');
  expect(killed).toMatchObject({ pid: 2, ret: null, verdict: 'kill', by: 'syscall' });
  expect(Number((waited!.out![1] as number[])[0]) & 0x7f).toBe(31);
  expect(container.running).toBe(true);
});
