import { expect, it } from 'vitest';
import { readLines } from './support.js';

const record = (fields: string, comm = '"app"') =>
  `auid=0 uid=0 gid=0 ses=1 pid=42 comm=${comm} exe="/app" sig=0 ${fields} compat=0 ip=0x1 code=0x7ffc0000`;

it('reads SECCOMP records from auditd, syslog, the journal and ausearch', async () => {
  const { records, file } = await readLines([
    'Jul  6 15:37:40 box cron[1]: pam_unix(cron:session): opened',
    `type=SECCOMP msg=audit(1.1:1): ${record('arch=c000003e syscall=257')}\x1dARCH=x86_64 SYSCALL=openat`,
    `Jul  6 15:37:40 box kernel: [1.0] audit: type=1326 audit(1.1:2): ${record('arch=c00000b7 syscall=56')}`,
    `Jul 06 15:37:40 box audit[42]: SECCOMP ${record('arch=40000028 syscall=983045')}`,
    '----',
    `type=SECCOMP msg=audit(01/02/24 10:00:00.1:3) : ${record('arch=i386 syscall=socketcall(bind)', 'app')}`,
    `type=SECCOMP msg=audit(01/02/24 10:00:00.1:4) : ${record('arch=x86_64 syscall=unknown-syscall(452)', 'a arch=x86_64 syscall=reboot b')}`,
    'type=SYSCALL msg=audit(1.1:5): arch=c000003e syscall=169 success=yes',
  ]);
  expect(records.map(({ arch, name }) => `${arch} ${name}`)).toEqual([
    'x86_64 openat',
    'aarch64 openat',
    'arm set_tls',
    'i386 socketcall',
    'x86_64 fchmodat2',
  ]);
  expect(records[0]).toMatchObject({ pid: 42, line: 2, detailed: false, args: [] });
  expect(file).toMatchObject({ format: 'audit', skipped: [{ lines: [1, 8] }] });
});

it("accounts for the runtime's calls and for those that it cannot read", async () => {
  const { names, file } = await readLines(
    [
      record('arch=c000003e syscall=126', '"runc:[2:INIT]"'),
      record('arch=c000003e syscall=59', '"runc:[2:INIT]"'),
      record('arch=c000003e syscall=1073741824'),
      record('arch=80000016 syscall=1'),
      'pid=1 arch=c000003e syscall=2',
    ].map((text) => `type=1326 ${text}`),
  );
  expect(names).toEqual(['execve']);
  expect(file).toMatchObject({ runtimeCalls: 1, unnamed: 1 });
  expect(file.skipped.map((each) => each.lines)).toEqual([[3], [4], [5]]);
});
