import { expect, it } from 'vitest';
import { documentOf } from '../../../src/input/document.js';
import { readContainer } from '../../../src/runtime/container/config.js';
import type { ContainerEvent } from '../../../src/runtime/events.js';
import { judgeCall } from '../../../src/runtime/replay/explain.js';
import { runContainer } from '../../../src/runtime/run.js';
import { parseCall } from '../../../src/trace/strace/call.js';
import { checked, directory, imageOf, policyOf, saved } from '../../support/minimize.js';

const POLICY = `version: 1
syscalls:
  default: allow
  rules:
    - { names: [chdir], action: kill }
    - { names: [clone3], action: ENOSYS }
    - { names: [sync], action: log }
capabilities: [CAP_DAC_READ_SEARCH]
files:
  rules:
    - { path: /etc/shadow, deny: rw }
network:
  rules:
    - { action: deny, family: unix }
mounts: { default: deny }
`;

it('groups refusals by cause, and goes on following the trace after one', async () => {
  const result = await checked(
    POLICY,
    'chdir("/etc") = 0 / open("shadow", O_RDONLY) = 3 / open("shadow", O_RDONLY) = 4 / setuid(1) = 0',
  );
  expect(result).toMatchObject({ ok: false, calls: 4, refused: 4 });
  expect(result.causes).toMatchObject([
    { by: 'syscall', subject: 'chdir', verdict: 'kill', rule: 'policy:5', count: 1 },
    {
      by: 'capability',
      subject: 'CAP_SETUID',
      errno: 'EPERM',
      rule: 'policy:8',
      first: { line: 4 },
    },
    {
      by: 'file',
      subject: '/etc/shadow',
      access: 'r',
      errno: 'EACCES',
      rule: 'policy:11',
      count: 2,
    },
  ]);
});

it.each([
  ['clone3({flags=0}, 88) = -1 ENOSYS (Function not implemented)', true],
  ['clone3({flags=0}, 88) = -1 EINVAL (Invalid argument)', false],
  ['sync() = 0', true],
  ['open("/etc/shadow", O_RDONLY) = -1 EACCES (Permission denied)', true],
  ['setuid(1) = -1 EPERM (Operation not permitted)', true],
  ['socket(AF_UNIX, SOCK_STREAM, 0) = 3', false],
  ['socket(AF_INET, SOCK_STREAM, 0) = 3', true],
])('%s passes: %s', async (trace, ok) => {
  expect((await checked(POLICY, trace)).ok).toBe(ok);
});

it('holds a mount against the mount rules', async () => {
  const { causes } = await checked(POLICY, 'mount("x", "/tmp", "tmpfs", 0, NULL) = 0');
  expect(causes).toMatchObject([{ rule: 'policy:15', reason: expect.stringContaining('/tmp/') }]);
});

it('lists what is unproven apart, and fails for it only when strict', async () => {
  const trace = 'open("/srv/x", O_RDWR) = 3';
  expect(await checked(POLICY, trace)).toMatchObject({
    ok: true,
    unproven: [{ subject: 'CAP_DAC_OVERRIDE' }],
  });
  expect((await checked(POLICY, trace, { strict: true })).ok).toBe(false);
});

it('accepts CAP_DAC_READ_SEARCH for a read and not for a write', async () => {
  const image = await imageOf(directory('srv/'), { path: 'srv/x', mode: 0o600, uid: 33 });
  const { causes } = await checked(
    POLICY,
    'open("/srv/x", O_RDONLY) = 3 / open("/srv/x", O_RDWR) = 4',
    { image },
  );
  expect(causes).toMatchObject([{ subject: 'CAP_DAC_OVERRIDE', count: 1, first: { line: 2 } }]);
});

it('takes an argument that was not recorded for unknown, and not for zero', async () => {
  const policy =
    'version: 1\nsyscalls: { rules: [{ names: [socket], action: allow, args: [{ index: 0, op: eq, value: 2 }] }] }';
  expect((await checked(policy, '7 <... socket resumed>) = 3')).ok).toBe(true);
});

it('judges a single call', () => {
  const { refusal, needs } = judgeCall(
    policyOf(POLICY),
    parseCall('sethostname("x", 1)', { file: 'call' }),
  );
  expect(needs.capabilities).toMatchObject([{ capability: 'CAP_SYS_ADMIN', proven: true }]);
  expect(refusal).toMatchObject({ by: 'capability', rule: { line: 8 } });
});

it("replays a trace as a container's program, with the recorded pids and results", async () => {
  const replay = saved(
    '7 open("/a", O_RDONLY) = 5 / 7 setuid(1) = 0 / 7 open("/b", O_RDONLY) = -1 ENOENT (No such file or directory)',
  );
  const { spec } = readContainer(
    documentOf({ process: { replay }, vki: { capabilities: [] } }, 'ctr'),
  );
  const events: ContainerEvent[] = [];
  const { status } = await runContainer(spec, (event) => events.push(event));
  expect(status).toBe(1);
  expect(events).toMatchObject([
    {
      pid: 7,
      name: 'open',
      ret: 5,
      verdict: 'allow',
      call: 'open("/a", O_RDONLY)',
      at: `${replay}:1`,
    },
    { name: 'setuid', ret: -1, errno: 'EPERM', verdict: 'deny', by: 'capability' },
    { name: 'open', ret: -1, errno: 'ENOENT', verdict: 'allow' },
    { event: 'exit' },
  ]);
});

it('refuses the write, and not the open, under a rule that only appends', async () => {
  const result = await checked(
    'version: 1\nfiles: { default: deny, rules: [{ path: /log, allow: a }] }',
    'open("/log", O_WRONLY|O_APPEND) = 3 / write(1, "x", 1) = 1 / dup(3) = 4 / write(4, "x", 1) = 1',
  );
  expect(result.causes).toMatchObject([
    { by: 'file', subject: '/log', access: 'w', count: 1, first: { line: 4 } },
  ]);
});
