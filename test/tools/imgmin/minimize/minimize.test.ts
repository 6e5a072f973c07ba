import { describe, expect, it } from 'vitest';
import { checked, minimized, saved } from '../../../support/minimize.js';

const STANDING = ['exit', 'exit_group', 'restart_syscall', 'rt_sigreturn'];
const socket = (family: string) => `socket(${family}, SOCK_STREAM, 0) = 3`;
const clone = (flags: string) => `clone(child_stack=NULL, flags=${flags}) = 2`;
const mmap = (prot: string) => `mmap(NULL, 1, ${prot}, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x1000`;
const refused = async (policy: string, trace: string) =>
  (await checked(policy, trace)).causes.map(({ first }) => first.line);

describe('syscalls', () => {
  it('allows the standing calls though the trace never shows them', async () => {
    const { config } = await minimized('read(0, "", 1) = 0 / +++ killed by SIGKILL +++');
    expect(config).toEqual({
      version: 1,
      syscalls: { default: 'ENOSYS', allow: [...STANDING, 'read'].sort() },
      capabilities: [],
    });
  });

  it('adds socketcall to an i386 trace', async () => {
    const { config } = await minimized(
      `${mmap('PROT_READ').replace('mmap', 'mmap2')} / socket(PF_INET, SOCK_STREAM, IPPROTO_IP) = 3`,
    );
    expect(config.arch).toBe('i386');
    expect(config.syscalls!.allow).toEqual(
      expect.arrayContaining(['mmap2', 'socket', 'socketcall']),
    );
  });

  it('names the line that first needed each item, and keeps its text in the comment', async () => {
    const { yaml } = await minimized(
      'getpid() = 1 / chown("/tmp/a\\ncapabilities: [CAP_SYS_ADMIN]\\33", 1, 1) = 0 / getpid() = 1',
    );
    expect(yaml).toMatch(/- getpid +# \S+:1\n/);
    expect(yaml).toMatch(
      /- CAP_CHOWN +# \S+:2 gives \/tmp\/a\\ncapabilities: \[CAP_SYS_ADMIN\]\\x1b to uid 1\n/,
    );
  });

  it('reports what it skipped', async () => {
    const { warnings } = await minimized('getpid() = 1 / hello / world');
    expect(warnings).toMatchObject([
      { message: expect.stringMatching(/skipped 2 lines.*lines 2, 3/) },
    ]);
  });
});

describe('--args', () => {
  it.each([
    [socket('AF_INET'), socket('AF_VSOCK')],
    [clone('SIGCHLD'), clone('CLONE_NEWUSER|SIGCHLD')],
    [
      'ioctl(0, TCGETS, 0x1) = -1 ENOTTY (Inappropriate ioctl for device)',
      'ioctl(0, TIOCSTI, "x") = 0',
    ],
    ['prctl(PR_SET_NAME, "a") = 0', 'prctl(PR_SET_DUMPABLE, 1) = 0'],
    ['personality(0xffffffff) = 0', 'personality(ADDR_NO_RANDOMIZE) = 0'],
    [`${mmap('PROT_READ|PROT_EXEC')} / ${mmap('PROT_WRITE')}`, mmap('PROT_WRITE|PROT_EXEC')],
  ])('allows %s and not %s', async (traced, other) => {
    const { yaml } = await minimized(traced, { args: true });
    expect(await refused(yaml, traced)).toEqual([]);
    expect(await refused(yaml, other)).toEqual([1]);
  });

  it('leaves a call open when an argument is not known', async () => {
    const { config } = await minimized(
      'ioctl(0, TCGETS, 0x1) = 0 / ioctl(3, DRM_IOCTL_NEW, 0x1) = 0',
      { args: true },
    );
    expect(config.syscalls).toEqual({ default: 'ENOSYS', allow: [...STANDING, 'ioctl'].sort() });
  });
});

describe('a union', () => {
  const seccomp = saved(
    JSON.stringify({
      defaultAction: 'SCMP_ACT_ERRNO',
      syscalls: [
        { names: ['write'], action: 'SCMP_ACT_ALLOW' },
        {
          names: ['socket'],
          action: 'SCMP_ACT_ALLOW',
          args: [{ index: 0, op: 'SCMP_CMP_EQ', value: 2 }],
        },
        { names: ['clone3'], action: 'SCMP_ACT_ERRNO', errnoRet: 38 },
        { names: ['sync'], action: 'SCMP_ACT_KILL' },
      ],
    }),
    'json',
  );
  const apparmor = saved(
    'profile p { / capability kill, / deny capability chown, / network inet, / /etc/** r, / deny /srv/** wk, / }',
    'profile',
  );

  it("keeps a profile's calls and its argument checks", async () => {
    const trace = `getpid() = 1 / ${socket('AF_INET')} / clone3({flags=0}, 88) = -1 ENOSYS (Function not implemented)`;
    const { yaml, warnings } = await minimized(trace, { seccomp });
    expect(warnings).toEqual([]);
    expect(
      await refused(
        yaml,
        `${trace} / write(1, "", 0) = 0 / ${socket('AF_UNIX')} / clone3({flags=0}, 88) = 2`,
      ),
    ).toEqual([5, 6]);
  });

  it('reports a conflict, and opens no more than the trace needs', async () => {
    const trace = `${socket('AF_UNIX')} / sync() = 0`;
    const { yaml, warnings } = await minimized(trace, { seccomp });
    expect(warnings.map(({ message }) => /^conflict: .*?(socket|sync)/.exec(message)?.[1])).toEqual(
      ['socket', 'sync'],
    );
    expect(warnings[0]?.message).toContain('this rule does not allow socket(AF_UNIX');
    expect(await refused(yaml, `${trace} / ${socket('AF_INET')} / ${socket('AF_VSOCK')}`)).toEqual([
      4,
    ]);
  });

  it('adds to an AppArmor profile the files, sockets and capabilities that it lacks', async () => {
    const trace = `open("/opt/a", O_RDONLY) = 3 / open("/etc/b", O_RDONLY) = 4 / ${socket('AF_UNIX')} / setuid(1) = 0`;
    const { config, warnings } = await minimized(trace, { apparmor });
    expect(warnings).toEqual([]);
    expect(config.capabilities).toEqual(['CAP_DAC_OVERRIDE', 'CAP_KILL', 'CAP_SETUID']);
    expect(config.files!.rules!.map(({ path }) => path)).toEqual(['/etc/**', '/srv/**', '/opt/a']);
    expect(config.network!.rules!.map(({ family }) => family)).toEqual(['inet', 'unix']);
  });

  it('lifts only the letters of a denial that are in the way, and says so', async () => {
    const { config, warnings } = await minimized('chown("/srv/a", 1, 1) = 0', { apparmor });
    expect(warnings.map(({ origin }) => origin!.line)).toEqual([3, 6]);
    expect(config.files!.rules).toContainEqual({ path: '/srv/**', deny: 'k' });
    expect(config.capabilities).toContain('CAP_CHOWN');
  });

  it("keeps a base's settings, and takes no capability from one that lists none", async () => {
    const base = saved('version: 1 / isolate: [log]', 'yaml');
    const { config } = await minimized('getpid() = 1', { base });
    expect(config).toMatchObject({
      isolate: ['log'],
      capabilities: [],
      syscalls: { default: 'ENOSYS' },
    });
  });

  it('extends an earlier result', async () => {
    const base = saved((await minimized('setuid(1) = 0')).yaml, 'yaml');
    const { config } = await minimized('setgid(1) = 0', { base });
    expect(config.capabilities).toEqual(['CAP_SETGID', 'CAP_SETUID']);
    expect(config.syscalls!.allow).toEqual([...STANDING, 'setgid', 'setuid']);
  });

  it('refuses a profile of the wrong kind', async () => {
    await expect(minimized('getpid() = 1', { seccomp: apparmor })).rejects.toThrow(
      'not a seccomp profile',
    );
    await expect(minimized('getpid() = 1', { apparmor: seccomp })).rejects.toThrow(
      'not an AppArmor profile',
    );
  });
});
