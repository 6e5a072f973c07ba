/** Expected results are from execve(2) and capabilities(7). */
import { expect, it } from 'vitest';
import { runScript } from '../../support/container.js';
import { PRIVILEGED } from '../../support/privileged.js';

const program = (content: string, mode = '0755') => ({ content, mode });
const files = {
  ...PRIVILEGED.files,
  '/bin/sh': program('ELF'),
  '/bin/su': program('', '4755'),
  '/bin/data': program('ELF', '0644'),
  '/bin/text': program('echo hello\n'),
  '/bin/script': program('#! /bin/sh -e\n', '4755'),
  '/bin/orphan': program('#!/bin/none\n'),
  '/bin/loop': program('#!/bin/loop\n'),
};
const run = (script: string, vki = PRIVILEGED.vki) => runScript(script, { files, vki });
const exec = (path: string) => `execve("${path}", ["x"], NULL)`;
const octal = (bytes: Uint8Array) =>
  [...bytes].map((b) => `\\${b.toString(8).padStart(3, '0')}`).join('');

it('refuses what is not a program', () => {
  run(`
    ${exec('/bin/none')} = -1 ENOENT
    ${exec('/bin')} = -1 EACCES
    ${exec('/bin/data')} = -1 EACCES
    ${exec('/bin/text')} = -1 ENOEXEC
    ${exec('/bin/orphan')} = -1 ENOENT
    ${exec('/bin/loop')} = -1 ELOOP
    execveat(AT_FDCWD, "/bin/sh", NULL, NULL, 1) = -1 EINVAL
    open("/bin/script", O_RDONLY|O_CLOEXEC) = 3
    execveat(3, "", NULL, NULL, AT_EMPTY_PATH) = -1 ENOENT
    open("/bin/sh", O_WRONLY) = 4
    ${exec('/bin/sh')} = -1 ETXTBSY`);
});

it("looks for an ELF program's loader", () => {
  const elf = Buffer.alloc(128);
  elf.write('\x7fELF\x02\x01', 'latin1');
  elf.writeUInt16LE(3, 16);
  elf.writeUInt32LE(64, 32);
  elf.writeUInt16LE(1, 56);
  elf.writeUInt32LE(3, 64);
  elf.writeUInt32LE(120, 72);
  elf.writeUInt32LE(8, 96);
  elf.write('/tmp/ld', 120);
  run(`
    creat("/tmp/p", 0755) = 3
    write(3, "${octal(elf)}", 128) = 128
    close(3) = 0
    ${exec('/tmp/p')} = -1 ENOENT
    symlink("/bin/sh", "/tmp/ld") = 0
    ${exec('/tmp/p')} = 0`);
});

it('closes descriptors, renames the task and ends its other threads', () => {
  const calls = run(`
    open("/bin/data", O_RDONLY|O_CLOEXEC) = 3
    open("/bin/data", O_RDONLY) = 4
    clone(child_stack=0x1000, flags=CLONE_VM|CLONE_SIGHAND|CLONE_THREAD|CLONE_FILES) = 2
    ${exec('/bin/script')} = 0
    close(3) = -1 EBADF
    close(4) = 0
    tkill(2, 0) = -1 ESRCH
    prctl(PR_GET_NAME, "") = 0
    readlink("/proc/self/exe", "", 64) = 7`);
  expect(calls.at(-2)?.out).toEqual({ 1: 'script' });
  expect(calls.at(-1)?.data).toBe('/bin/sh');
});

it.each([
  ['a set-uid program', '', '/bin/su', 0],
  ['a set-uid script', '', '/bin/script', 5],
  ['no_new_privs', 'prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) = 0', '/bin/su', 5],
  [
    'a nosuid mount',
    'mount("/bin", "/bin", NULL, MS_BIND, NULL) = 0\nmount(NULL, "/bin", NULL, MS_REMOUNT|MS_BIND|MS_NOSUID, NULL) = 0',
    '/bin/su',
    5,
  ],
])('sets the effective user under %s', (_, before, path, euid) => {
  run(`${before}
    setuid(5) = 0
    ${exec(path)} = 0
    getuid() = 5
    geteuid() = ${euid}
    chroot("/") = ${euid === 0 ? '0' : '-1 EPERM'}`);
});

const SET_CHROOT_EP = `setxattr("/bin/sh", "security.capability", "\\1\\0\\0\\2\\0\\0\\4\\0", 20, 0) = 0`;

it("grants a file's capabilities, and refuses a program that would lack one", () => {
  run(`${SET_CHROOT_EP}
    setuid(5) = 0
    ${exec('/bin/sh')} = 0
    chroot("/") = 0
    setuid(0) = -1 EPERM`);
  run(`${SET_CHROOT_EP}
    prctl(PR_CAPBSET_DROP, CAP_SYS_CHROOT) = 0
    ${exec('/bin/sh')} = -1 EPERM`);
});

it('carries ambient capabilities into a plain program', () => {
  run(`
    prctl(PR_SET_KEEPCAPS, 1) = 0
    setuid(5) = 0
    capset({version=_LINUX_CAPABILITY_VERSION_3, pid=0}, {permitted=1<<CAP_SYS_CHROOT, inheritable=1<<CAP_SYS_CHROOT}) = 0
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, CAP_SYS_CHROOT, 0, 0) = 0
    ${exec('/bin/sh')} = 0
    chroot("/") = 0
    prctl(PR_GET_KEEPCAPS) = 0`);
});

it('gives root nothing under SECBIT_NOROOT', () => {
  run(
    `prctl(PR_SET_SECUREBITS, SECBIT_NOROOT) = 0\n${exec('/bin/sh')} = 0\nchroot("/") = -1 EPERM`,
  );
});

it('asks the file rules about the file that is named', () => {
  const vki = { version: 1 as const, files: { rules: [{ path: '/bin/su', deny: 'x' }] } };
  expect(run(`${exec('/bin/su')} = -1 EACCES`, vki)[0]).toMatchObject({ by: 'file' });
});
