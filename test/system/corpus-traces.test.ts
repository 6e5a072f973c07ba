/**
 * Every public trace of the corpus. The expected figures were counted in the files with grep and
 * awk; sysdig's nginx has three more, for the calls that sysdig may have merged.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readPaths } from '../trace/support.js';

const SHARED = '../shared';
const CORPUS = [
  [
    'strace/attach-clamd.strace',
    'strace',
    'x86_64',
    196,
    11,
    '15 poll([{fd=6, events=1}], 1, 3600000) = ?',
  ],
  [
    'strace/go-f-o.strace',
    'strace',
    'x86_64',
    80,
    1,
    '43759 nanosleep({tv_sec=0, tv_nsec=20000}, 0) = 0',
  ],
  ['strace/i386-thttpd.strace', 'strace', 'i386', 394, 45, '0 open("/etc/protocols", 524288) = -2'],
  [
    'strace/ls-ttt-xx.strace',
    'strace',
    'x86_64',
    105,
    23,
    '0 access("/etc/ld.so.preload", 4) = -2',
  ],
  ['strace/nix-C-trace-and-summary.strace', 'strace', 'x86_64', 62, 20, '0 exit_group(0) = ?'],
  ['strace/old-threads-tt.strace', 'strace', 'x86_64', 105, 23, '3670 exit(0) = ?'],
  ['strace/stack-k.strace', 'strace', 'x86_64', 11, 8, `46099 brk(0) = ${0x5607bac04000}`],
  ['strace/summary-c.strace', 'strace-summary', 'aarch64', 34, 34, '0 sched_yield() = ?'],
  ['sysdig/syscall2seccomp-nginx.sysdig', 'sysdig', 'x86_64', 334, 57, '6 setuid(101) = 0'],
  ['sysdig/wiki-2014-cat.txt', 'sysdig', 'x86_64', 8, 7, '8298 open("/etc/ld.so.cache", 0, 0) = 3'],
  ['audit/auditd-seccomp-i386.log', 'audit', 'i386', 1, 1, '11217 getpgid() = ?'],
  ['audit/k8s-syslog-1326.log', 'audit', 'x86_64', 8, 6, '29064 accept4() = ?'],
] as const;

it('covers every trace of the corpus', () => {
  const files = ['strace', 'sysdig', 'audit'].flatMap((kind) =>
    readdirSync(`${SHARED}/corpus/${kind}`).map((file) => `${kind}/${file}`),
  );
  expect(CORPUS.map(([file]) => file).sort()).toEqual(files.sort());
});

it.each(CORPUS)('reads %s', async (path, format, arch, count, distinct, sample) => {
  const { file, names, calls, records } = await readPaths([`${SHARED}/corpus/${path}`]);
  expect(file).toMatchObject({ format, arch, calls: count });
  expect(new Set(names).size).toBe(distinct);
  expect(calls).toContain(sample);
  expect(records.filter((record) => record.arch !== arch)).toEqual([]);
  expect(file.skipped.reduce((sum, each) => sum + each.count, 0)).toBe(file.unnamed);
});

it("counts a summary's calls up to its own total", async () => {
  const { records } = await readPaths([`${SHARED}/corpus/strace/summary-c.strace`]);
  expect(records.reduce((sum, record) => sum + record.count!, 0)).toBe(9921491);
});

it("takes nginx's calls from a sysdig capture, and none of runc's", async () => {
  const { names, file, calls } = await readPaths([
    `${SHARED}/corpus/sysdig/syscall2seccomp-nginx.sysdig`,
  ]);
  expect(names[0]).toBe('execve');
  expect(names).toEqual(expect.arrayContaining(['pread64', 'pwrite64', 'rt_sigreturn', 'dup2']));
  expect(names.filter((name) => /^(select|gettid|switch)$/.test(name))).toEqual([]);
  expect(calls).toContain(
    '27608 bind(6, {sa_family=2, sin_port=80, sin_addr=inet_addr("0.0.0.0")}) = 0',
  );
  expect(file.unnamed).toBe(5);
});

it.each(['nginx', 'redis', 'pwgen', 'pwgen-summary', 'shell-stderr'])(
  'finds the listed calls of %s',
  async (name) => {
    const { names } = await readPaths([`${SHARED}/traces/${name}.strace`]);
    const listed = readFileSync(`${SHARED}/traces/${name}.syscalls`, 'utf8').trim().split(/\s+/);
    expect(new Set(names)).toEqual(new Set(listed));
  },
);
