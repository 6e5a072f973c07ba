import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { ScenarioConfig, StepConfig } from '../../../src/runtime/scenario/config.js';
import { assertScenarios, testScenarios } from '../../../src/runtime/scenario/suite.js';
import { tempDir } from '../../support/cli.js';

const GUARDED = {
  files: { '/secret': { content: 'key' }, '/page': { content: 'hello' } },
  mounts: [{ source: '/volume', destination: '/data' }],
  vki: { files: { rules: [{ path: '/secret', deny: 'r' }] }, isolate: ['log'] },
} as const;

async function failuresOf(steps: StepConfig[], more: Partial<ScenarioConfig> = {}) {
  const { scenarios } = await testScenarios({ containers: { web: GUARDED }, steps, ...more });
  return scenarios.flatMap(({ failures }) => failures);
}

describe('each expectation passes when true and fails when not', () => {
  const denied = 'open("/secret", O_RDONLY)';
  const read = 'open("/page", O_RDONLY)\nread(3, "", 9)';
  const write = 'creat("/data/f", 0644)\nwrite(3, "abc", 3)';
  const raw = '!escalate\nsethostname("x", 1)';
  test.each([
    ['call', denied, 'open', 'openat'],
    ['ret', read, 5, 9],
    ['errno', denied, 'eacces', 'EPERM'],
    ['verdict', denied, 'deny', 'allow'],
    ['verdict', 'keyctl(0)', 'unmodelled', 'allow'],
    ['by', denied, 'file', 'syscall'],
    ['rule', denied, 'scenario', 'nario'],
    ['capability', raw, 'sys_admin', 'CAP_CHOWN'],
    ['escalation', raw, true, false],
    ['reason', denied, { contains: '/secret' }, { lacks: '/secret' }],
    ['data', read, 'hello', 'hell'],
    ['data', read, { contains: ['he', 'lo'], lacks: 'x' }, { contains: ['he', 'x'] }],
    ['notices', raw, { contains: 'escalate:' }, { lacks: 'escalate:' }],
    ['log', denied, { contains: 'by=file' }, { contains: 'Linux version' }],
    ['stdout', 'write(1, "a", 1)\nwrite(2, "b", 1)', 'a', 'ab'],
    ['stderr', 'write(1, "a", 1)\nwrite(2, "b", 1)', 'b', 'ab'],
    ['state', 'exit_group(3)', 'stopped', 'running'],
    ['status', 'exit_group(3)', 3, 0],
    ['blocked', 'getpid()', false, true],
    ['files', write, { '/volume/f': 'abc', '/data/f': false }, { '/volume/f': false }],
    ['files', write, { '/volume': true }, { '/absent': { lacks: 'abc' } }],
    ['sysctls', 'getpid()', { 'kernel.hostname': 'web' }, { 'kernel.hostname': 'db' }],
  ])('%s', async (key, run, right, wrong) => {
    expect(await failuresOf([{ run, expect: { [key]: right } }])).toEqual([]);
    expect(await failuresOf([{ run, expect: { [key]: wrong } }])).toHaveLength(1);
  });
});

describe('what is not a pass', () => {
  const sleeps = 'pipe([$r, $w]) = 0\nread($r, "", 1)';
  test.each<[string, StepConfig[], RegExp]>([
    ['no expectation', [{ run: 'getpid() = $pid\ngetuid() = ?' }], /checks nothing/],
    ['a line after the exit', [{ run: 'getpid() = 1\nexit(0)\ngetpid()' }], /never ran/],
    ['a step after a kill', [{ kill: 'web' }, { run: 'getpid() = 1' }], /never ran/],
    ['a step after a delete', [{ delete: 'web' }, { run: 'getpid() = 1' }], /been deleted/],
    ['a call left blocked', [{ run: sleeps }], /still blocked/],
    ['even one expected to block', [{ run: sleeps, expect: { blocked: true } }], /still blocked/],
    ['an unmodelled call expected to give 0', [{ run: 'keyctl(0) = 0' }], /unmodelled/],
    ['a refused update', [{ update: 'web', vki: { capabilities: ['SYS_ADMIN'] } }], /cannot raise/],
    [
      'an update expected to fail',
      [{ update: 'web', vki: {}, expect: { error: { lacks: 'x' } } }],
      /none/,
    ],
  ])('%s', async (_, steps, actual) => {
    expect(await failuresOf(steps)).toMatchObject([{ actual: expect.stringMatching(actual) }]);
  });

  test('a started script that would wait forever', async () => {
    const containers = { web: { process: { script: sleeps } } };
    expect(await failuresOf([{ start: 'web' }], { containers })).toMatchObject([
      { actual: expect.stringContaining('would wait forever') },
    ]);
  });
});

test('a call that sleeps in one container is woken by another, and judged then', async () => {
  const scenario = (data: string): ScenarioConfig => ({
    host: { files: { '/volume/fifo': { type: 'fifo' } } },
    containers: { a: GUARDED, b: GUARDED },
    steps: [
      {
        in: 'a',
        run: 'open("/data/fifo", O_RDWR) = 3\nread(3, "", 9)',
        expect: { blocked: true, data },
      },
      { in: 'b', run: 'open("/data/fifo", O_WRONLY) = 3\nwrite(3, "hi", 2) = 2' },
    ],
  });
  expect((await testScenarios(scenario('hi'))).ok).toBe(true);
  expect((await testScenarios(scenario('ho'))).scenarios[0]!.step!.number).toBe(1);
});

test('kill, delete and start', async () => {
  const report = await assertScenarios({
    containers: { a: null, b: null, c: { process: { script: 'getpid() = 1\nexit_group(7)' } } },
    steps: [
      { in: 'a', run: 'pause()', expect: { blocked: true } },
      // A namespace's first process ignores a signal that it has no handler for.
      { kill: 'a', signal: 'usr1', expect: { state: 'running' } },
      { kill: 'a', signal: 9, expect: { state: 'stopped', status: 137 } },
      { delete: 'b', expect: { state: 'deleted' } },
      { start: 'c', expect: { call: 'exit_group', status: 7 } },
    ],
  });
  expect(report.passed).toBe(1);
});

test('each case gets a fresh host', async () => {
  const steps = [{ run: 'mkdir("/data/once", 0755) = 0' }];
  expect(await failuresOf(steps, { cases: [{ name: 'one' }, { name: 'two' }] })).toEqual([]);
});

describe('stopped', () => {
  const secret = { run: 'open("/secret", O_RDONLY) = 3' };
  const stopped = (by: 'file' | 'syscall' | 'isolation', stock = false) => ({
    cases: [{ name: 'case', stock, stopped: { by } }],
  });
  test('passes when the named layer stops the last step', async () => {
    expect(await failuresOf([secret], stopped('file'))).toEqual([]);
  });
  test.each([
    ['another layer', [secret], stopped('syscall'), 'file'],
    ['no vKI', [secret], stopped('file', true), 'the last step succeeded'],
    [
      'a denial that does not matter',
      [secret, { run: 'getpid() = 1' }],
      stopped('file'),
      'the last step succeeded',
    ],
    ['an earlier mistake', [{ run: 'getpid() = 2' }, secret], stopped('file'), '1'],
    ['an error of Linux', [{ run: 'close(9) = 0' }], stopped('file'), 'not through the policy'],
    [
      'an isolation that changes nothing',
      [{ expect: { log: { contains: 'absent' } } }],
      stopped('isolation'),
      'not through the policy',
    ],
  ])('fails for %s', async (_, steps, more, actual) => {
    expect((await failuresOf(steps, more))[0]?.actual).toContain(actual);
  });
});

describe('!escalate CALL', () => {
  const run = 'getppid()\n!escalate getppid';
  test.each([
    ['allow', 'contains'],
    ['log', 'contains'],
    ['ENOSYS', 'lacks'],
    ['E0', 'lacks'],
  ])('after a verdict of %s the notices %s it', async (action, key) => {
    const containers = { web: { vki: { syscalls: { default: action } } } };
    const steps = [{ run, expect: { notices: { [key]: 'escalate' } } }];
    expect(await failuresOf(steps, { containers })).toEqual([]);
  });
});

test('the rules that no scenario exercised are listed, allowing ones included', async () => {
  const scenario = (run: string) =>
    `containers: { web: { vki: web.vki.yaml } }\nsteps: [run: '${run}']`;
  const dir = tempDir({
    'web.vki.yaml': `capabilities: [CAP_SYS_ADMIN, CAP_CHOWN]
network:
  default: deny
  rules:
    - { action: allow, family: inet }
    - { action: allow, family: inet6 }
mounts:
  rules:
    - { action: allow, fstype: tmpfs }
    - { action: deny, fstype: proc }
files: { rules: [{ path: /a, deny: r }] }
syscalls: { default: allow, rules: [{ names: [bpf, ptrace], action: EPERM }] }`,
    'a.yaml': scenario('socket(AF_INET, SOCK_STREAM, 0) = 3'),
    'b.yaml': scenario('mount("none", "/dev/shm", "tmpfs", 0, NULL) = 0'),
  });
  const { rules } = await assertScenarios(dir);
  const at = (line: number) => `${join(dir, 'web.vki.yaml')}:${line}`;
  expect(rules).toEqual({
    total: 8,
    unexercised: [
      { at: at(1), kind: 'capability', rule: 'allow CAP_CHOWN' },
      { at: at(6), kind: 'network', rule: 'allow inet6 sockets' },
      { at: at(10), kind: 'mount', rule: 'deny mount proc' },
      { at: at(11), kind: 'file', rule: 'deny r /a' },
      { at: at(12), kind: 'syscall', rule: 'EPERM bpf, ptrace' },
    ],
  });
});

test('assertScenarios rejects with expected against actual', async () => {
  await expect(assertScenarios({ steps: [{ run: 'getuid() = 5' }] })).rejects.toThrow(
    /scenario steps\[0\]:1: getuid\(\)\n +expected +5\n +actual +0/,
  );
});

test.each([
  ['steps: [{ in: wbe, run: getpid() }]', 'did you mean "web"'],
  ['steps: [{ run: getpid(), kill: web }]', 'not both'],
  ['steps: [{ name: empty }]', 'a step needs'],
  ['steps: [{ update: web }]', 'update and vki go together'],
  ['steps: [{ kill: web, signal: NOPE }]', 'unknown signal'],
  ['steps: [{ start: web }]', 'has no process.script'],
  ['steps: [{ run: "# nothing" }]', 'no call'],
  ['steps: [{ expect: { verdict: deny } }]', 'this step makes none'],
  ['steps: [{ in: host, expect: { state: running } }]', 'not the host'],
  ['steps: [{ run: getpid(), expect: { errno: EACCESS } }]', 'did you mean "EACCES"'],
  ['steps: [{ run: getpid(), expect: { verdcit: deny } }]', 'did you mean "verdict"'],
  ['steps: [{ expect: { sysctls: { kernel.hostnam: a } } }]', 'did you mean "kernel.hostname"'],
  ['steps: [{ expect: {} }]', 'must not be empty'],
  ['steps: []', 'must not be empty'],
])('bad input: %s', async (steps, message) => {
  const dir = tempDir({ 's.yaml': `containers: { web: }\n${steps}` });
  await expect(testScenarios(dir)).rejects.toMatchObject({
    name: 'InputError',
    origin: { line: 2 },
    message: expect.stringContaining(message),
  });
});

test.each<[ScenarioConfig['containers'], string]>([
  [{ host: null }, 'means the host itself'],
  [{ a: null, b: null }, 'several containers'],
  [{ a: { config: 'ctr.yaml', hostname: 'x' } }, 'only vki and stock'],
  [{ a: { process: { script: 'getpid() = 2' } } }, 'would never run'],
])('bad containers: %j', async (containers, message) => {
  const steps = [{ run: 'getpid() = 1' }];
  await expect(testScenarios({ containers, steps })).rejects.toThrow(message);
});

describe('a fault that shows only as a script runs', () => {
  test.each([
    ['open("/secret", O_RDONLY) = -1 EACCES\nclose($fd)', 'unknown variable'],
    ['getpid() = 1\n[pid 9] getpid()', 'no task 9'],
    ['getpid() = 1\n!compute soon', 'soon'],
    ['getpid() = 1\n!escalate waitid', 'must come right after'],
  ])('%j is bad input', async (run, message) => {
    await expect(failuresOf([{ run }])).rejects.toThrow(message);
  });

  test.each([
    ['fork', 'fork()\n[pid 2] getpid() = 2', /no task 2/],
    ['pipe', 'pipe([$r, $w])\nclose($r) = 0', /EBADF/],
  ])('is a failure when a denied %s led to it', async (name, run, actual) => {
    const syscalls = { default: 'allow', rules: [{ names: [name], action: 'EPERM' }] };
    const failures = await failuresOf([{ run }], { containers: { web: { vki: { syscalls } } } });
    expect(failures).toMatchObject([{ actual: expect.stringMatching(actual) }]);
  });
});

test('a denial that misses its files is warned of, once', async () => {
  const vki = { files: { rules: [{ path: '/data', deny: 'r' }] } };
  const { warnings } = await testScenarios({
    containers: { web: { ...GUARDED, vki } },
    steps: [{ run: 'getpid() = 1' }],
  });
  expect(warnings).toMatchObject([{ message: expect.stringContaining('/data/') }]);
});

test('every call of a quoted script cites the line that it is on', async () => {
  const text = 'steps:\n  - run: "getuid()\\ngetuid()\\ngetuid() = 5"\n';
  const { scenarios } = await testScenarios(join(tempDir({ 's.yaml': text }), 's.yaml'));
  expect(scenarios[0]?.failures).toMatchObject([{ at: expect.stringMatching(/yaml:2$/) }]);
});
