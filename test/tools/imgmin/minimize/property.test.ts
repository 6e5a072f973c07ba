import fc from 'fast-check';
import { expect, it } from 'vitest';
import { checked, directory, imageOf, minimized, saved } from '../../../support/minimize.js';
import { symlink } from '../../../support/tar.js';

const oneOf = (words: string) => fc.constantFrom(...words.split(' '));
const name = fc.constantFrom(
  ...[
    'a',
    'b',
    '..',
    '.',
    'etc',
    'tmp',
    'lib',
    'proc',
    'self',
    'link',
    'job123456',
    'sedAb3xQz',
    'libz.so.1',
  ],
  ...['x y,z', '*[', '{a}', '\\"', '\\\\', '\\n', '\\303\\251', '\\377', '@{HOME}', '#'],
);
const path = fc
  .tuple(fc.constantFrom('/', '/', ''), fc.array(name, { minLength: 1, maxLength: 3 }))
  .map(([start, names]) => `"${start}${names.join('/')}"`);
const fd = oneOf('3 4 5');
const id = oneOf('0 33 -1');

function call(parts: TemplateStringsArray, ...holes: fc.Arbitrary<string>[]) {
  return fc.tuple(...holes).map((values) => String.raw(parts, ...values));
}

const succeeded = fc.oneof(
  {
    weight: 5,
    arbitrary: call`openat(${oneOf('AT_FDCWD AT_FDCWD 3')}, ${path}, ${oneOf('O_RDONLY O_RDWR O_WRONLY|O_APPEND O_WRONLY|O_CREAT O_RDWR|O_CREAT|O_EXCL O_RDONLY|O_DIRECTORY O_RDWR|O_TMPFILE')}, 0600) = ${fd}`,
  },
  { weight: 2, arbitrary: call`${oneOf('rename link symlink')}(${path}, ${path}) = 0` },
  call`${oneOf('unlink rmdir chdir chroot')}(${path}) = 0`,
  call`${oneOf('mkdir chmod truncate')}(${path}, 0755) = 0`,
  call`stat(${path}, {st_mode=${oneOf('S_IFDIR S_IFREG')}|0700, st_size=1, ...}) = 0`,
  call`execve(${path}, ["x"], 0x1) = 0`,
  call`chown(${path}, ${id}, ${id}) = 0`,
  call`${oneOf('close fchdir fsync')}(${fd}) = 0`,
  call`${oneOf('flock getdents64 fchmod')}(${fd}, 1) = 0`,
  call`mmap(NULL, 1, ${oneOf('PROT_READ PROT_EXEC PROT_WRITE|PROT_EXEC')}, MAP_SHARED, ${fd}, 0) = 0x1000`,
  call`setresuid(${id}, ${id}, ${id}) = 0`,
  call`clone(child_stack=NULL, flags=${oneOf('SIGCHLD CLONE_FS|CLONE_FILES CLONE_NEWNS')}) = ${oneOf('2 3')}`,
  call`kill(${oneOf('0 2 9')}, SIGTERM) = 0`,
  call`socket(${oneOf('AF_INET AF_UNIX AF_PACKET')}, ${oneOf('SOCK_STREAM SOCK_RAW')}, 0) = ${fd}`,
  call`bind(3, {sa_family=AF_INET, sin_port=htons(${oneOf('80 8080')})}, 16) = 0`,
  call`ioctl(${fd}, ${oneOf('TCGETS FS_IOC_GETFLAGS SIOCSIFFLAGS UNHEARD_OF')}, 0x1) = 0`,
  call`personality(${oneOf('0 8 0xffffffff')}) = 0`,
  call`mount(${path}, ${path}, "tmpfs", ${oneOf('0 MS_BIND')}, NULL) = 0`,
);
const line = fc
  .tuple(
    oneOf('1 1 2 3'),
    succeeded,
    fc.constantFrom(
      '',
      '',
      '',
      '',
      '?',
      '-1 ENOENT (No such file or directory)',
      '-1 EPERM (Operation not permitted)',
    ),
  )
  .map(([pid, text, result]) => `${pid} ${result ? text.replace(/= \w+$/, `= ${result}`) : text}`);

const seccomp = saved(
  JSON.stringify({
    defaultAction: 'SCMP_ACT_ERRNO',
    syscalls: [
      {
        names: ['socket', 'personality'],
        action: 'SCMP_ACT_ALLOW',
        args: [{ index: 0, op: 'SCMP_CMP_LT', value: 2 }],
      },
      {
        names: ['clone'],
        action: 'SCMP_ACT_ALLOW',
        args: [{ index: 0, op: 'SCMP_CMP_MASKED_EQ', value: 0x20000, valueTwo: 0 }],
      },
      {
        names: ['chdir'],
        action: 'SCMP_ACT_ALLOW',
        args: [{ index: 0, op: 'SCMP_CMP_EQ', value: 0 }],
      },
      { names: ['kill', 'mount'], action: 'SCMP_ACT_KILL' },
    ],
  }),
  'json',
);
const apparmor = saved(
  'profile p { / deny capability chown, / deny network packet, / deny mount, / owner /tmp/** rwl, / /lib/** rm, / deny /etc/** wl, / deny /a rx, / }',
  'profile',
);
const base = saved(
  'version: 1 / capabilities: [CAP_DAC_READ_SEARCH] / files: { rules: [{ path: /b/**, deny: rw }] }',
  'yaml',
);

it('any trace passes the check against its own minimized policy, whatever the flags', async () => {
  const image = await imageOf(
    directory('etc/'),
    directory('b/', 0o700, 33),
    symlink('link', '/b'),
    symlink('lib', 'etc'),
    { path: 'a', mode: 0o755, body: '#!/link/a\n' },
  );
  const flags = fc.record(
    {
      args: fc.boolean(),
      files: fc.boolean(),
      seccomp: fc.constant(seccomp),
      apparmor: fc.constant(apparmor),
      base: fc.constant(base),
      image: fc.constant(image),
      user: fc.constant({ uid: 33, gid: 33 }),
    },
    { requiredKeys: ['args', 'files'] },
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(line, { minLength: 1, maxLength: 30, size: 'max' }),
      flags,
      async (lines, options) => {
        const trace = lines.join('\n');
        const { yaml } = await minimized(trace, options);
        expect((await checked(yaml, trace, options)).causes).toEqual([]);
      },
    ),
    { seed: 20240607, numRuns: 100 },
  );
}, 60_000);
