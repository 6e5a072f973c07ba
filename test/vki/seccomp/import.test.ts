import { expect, it } from 'vitest';
import { capNames } from '../../../src/abi/capabilities.js';
import { messages, read, verdict } from '../../support/policies.js';

const ALLOW = 'SCMP_ACT_ALLOW';
const ERRNO = 'SCMP_ACT_ERRNO';
const load = (syscalls: unknown, rest = {}) =>
  read(JSON.stringify({ defaultAction: ERRNO, syscalls, ...rest }, null, 1));
const equals = (index: number, value: number) => ({ index, value, op: 'SCMP_CMP_EQ' });

it.each([
  ['SCMP_ACT_ALLOW', 'allow'],
  ['SCMP_ACT_LOG', 'log'],
  ['SCMP_ACT_ERRNO', 'EPERM'],
  ['SCMP_ACT_KILL', 'killThread'],
  ['SCMP_ACT_KILL_THREAD', 'killThread'],
  ['SCMP_ACT_KILL_PROCESS', 'kill'],
  ['SCMP_ACT_TRAP', 'trap'],
  ['SCMP_ACT_TRACE', 'ENOSYS'],
  ['SCMP_ACT_NOTIFY', 'ENOSYS'],
])('reads %s', (action, expected) => {
  const loaded = load([{ names: ['dup'], action }], { defaultErrnoRet: 5 });
  expect(verdict(loaded.policy, 'dup')).toBe(expected);
  expect(loaded.warnings).toHaveLength(expected === 'ENOSYS' ? 1 : 0);
});

it("reads errnos by number and by Podman's names", () => {
  const rules = [
    { names: ['clone3'], action: ERRNO, errnoRet: 38 },
    { names: ['dup'], action: ERRNO, errno: 'EIO' },
  ];
  const { policy } = load(rules, { defaultErrnoRet: 13 });
  expect(['clone3', 'dup', 'read'].map((name) => verdict(policy, name))).toEqual([
    'ENOSYS',
    'EIO',
    'EACCES',
  ]);
});

it('answers ENOSYS above the last call named, also by a rule that repeats the default', () => {
  const { policy, warnings } = load([{ names: ['statx'], action: ERRNO }]);
  expect(['read', 'statx', 'rseq'].map((name) => verdict(policy, name))).toEqual([
    'EPERM',
    'EPERM',
    'ENOSYS',
  ]);
  expect(warnings).toEqual([]);
});

it('makes two conditions on one argument alternatives, and warns', () => {
  const loaded = load([{ names: ['dup'], action: ALLOW, args: [equals(0, 1), equals(0, 2)] }]);
  expect([1, 2, 3].map((fd) => verdict(loaded.policy, 'dup', fd))).toEqual([
    'allow',
    'allow',
    'EPERM',
  ]);
  expect(messages(loaded)).toMatch(/two conditions on one argument/);
});

it('names the shadowed rule when a call is allowed outright and under includes', () => {
  const loaded = load([
    { names: ['mount'], action: ALLOW },
    { names: ['mount'], action: ALLOW, includes: { caps: ['CAP_SYS_ADMIN'] } },
  ]);
  expect(verdict(loaded.policy, 'mount')).toBe('allow');
  expect(loaded.warnings).toEqual([
    {
      message: expect.stringMatching(/mount is shadowed: policy:6 /),
      origin: { file: 'policy', line: 12 },
    },
  ]);
});

it('lets a rule with no conditions win over one with them', () => {
  const loaded = load([
    { names: ['dup'], action: ERRNO, errnoRet: 5, args: [equals(0, 1)] },
    { names: ['dup'], action: ALLOW },
  ]);
  expect(verdict(loaded.policy, 'dup', 1)).toBe('allow');
  expect(messages(loaded)).toMatch(/shadowed/);
});

it("warns of an unknown name or key, and not of another architecture's call", () => {
  const loaded = load([
    { names: ['pwrite', 'mmap2', 's390_runtime_instr'], action: ALLOW, arg: [] },
  ]);
  expect(loaded.warnings).toHaveLength(2);
  expect(messages(loaded)).toMatch(/did you mean "args".*\n.*did you mean "pwrite(64|v)"/);
});

it('compares a value above 2^53 exactly', () => {
  const { policy } =
    read(`{"defaultAction": "${ALLOW}", "syscalls": [{"names": ["dup"], "action": "${ERRNO}",
    "args": [{"index": 0, "op": "SCMP_CMP_EQ", "value": 9007199254740993}]}]}`);
  expect([0n, 1n].map((n) => verdict(policy, 'dup', 2n ** 53n + n))).toEqual(['allow', 'EPERM']);
});

it('reads the old name key, null args and no syscalls', () => {
  expect(verdict(load([{ name: 'dup', action: ALLOW, args: null }]).policy, 'dup')).toBe('allow');
  expect(verdict(load(undefined).policy, 'clone3')).toBe('EPERM');
});

it.each([
  [{ includes: { arches: ['amd64'], minKernel: '6.1' } }, 'allow'],
  [{ includes: { arches: ['arm64'] } }, 'EPERM'],
  [{ includes: { minKernel: '6.10' } }, 'EPERM'],
  [{ includes: { caps: ['CAP_KILL', 'CAP_BPF'] } }, 'EPERM'],
  [{ excludes: { caps: ['CAP_KILL', 'CAP_BPF'] } }, 'EPERM'],
  [{ excludes: { caps: ['CAP_BPF'] }, includes: {} }, 'allow'],
])('evaluates %j', (filter, expected) => {
  expect(verdict(load([{ names: ['dup'], action: ALLOW, ...filter }]).policy, 'dup')).toBe(
    expected,
  );
});

it("reads a bundle's profile with its capabilities", () => {
  const config = {
    ociVersion: '1.0.2',
    process: { capabilities: { bounding: ['CAP_BPF'] } },
    linux: { seccomp: { defaultAction: ERRNO } },
  };
  const { policy } = read(JSON.stringify(config));
  expect([verdict(policy, 'dup'), capNames(policy.capabilities.ceiling)]).toEqual([
    'EPERM',
    ['CAP_BPF'],
  ]);
});

it.each([
  [[{ names: ['dup'], action: 'SCMP_ACT_ALOW' }], /^policy:8:.*"SCMP_ACT_ALLOW"/],
  [[{ name: 'dup', names: ['read'], action: ALLOW }], /not both/],
  [[{ names: ['dup'], action: ALLOW, args: [equals(6, 0)] }], /<= 5/],
  [[{ names: ['dup'], action: ALLOW, args: [equals(0, 2 ** 65)] }], /64 bits/],
])('refuses %j', (rules, message) => {
  expect(() => load(rules)).toThrow(message);
});

it('refuses an architecture that runc would, and leaves out the native one', () => {
  expect(() => load([], { architectures: ['SCMP_ARCH_AMD64'] })).toThrow(/SCMP_ARCH_X86_64/);
  const archMap = [{ architecture: 'SCMP_ARCH_X86_64', subArchitectures: ['SCMP_ARCH_X23'] }];
  expect(() => load([], { archMap })).toThrow(/unknown architecture "SCMP_ARCH_X23"/);
  const { policy } = load([], { architectures: ['SCMP_ARCH_NATIVE', 'SCMP_ARCH_X32'] });
  expect(policy.syscalls.subArchitectures).toEqual(['SCMP_ARCH_X32']);
});

it('warns that Docker takes architectures or archMap, not both', () => {
  const architecture = 'SCMP_ARCH_X86_64';
  const loaded = load([], { architectures: [architecture], archMap: [{ architecture }] });
  expect(messages(loaded)).toMatch(/refuse a profile with both/);
});

it.each([
  [{ arches: ['x86_64'] }, /Docker calls it "amd64"/],
  [{ arches: ['SCMP_ARCH_X86_64'] }, /Docker calls it "amd64"/],
  [{ caps: ['chown'] }, /no container has it.*CAP_CHOWN/],
])('compares the names in includes %j as Docker does, to the letter', (includes, warning) => {
  const loaded = load([{ names: ['read'], action: ALLOW, includes }]);
  expect(verdict(loaded.policy, 'read')).toBe('EPERM');
  expect(messages(loaded)).toMatch(warning);
});

it.each([
  ['{ add: [ALL], drop: [NET_RAW] }', 40],
  ['{ add: [NET_RAW, SYS_TIME], drop: [NET_RAW] }', 14],
  ['{ add: [CHOWN], drop: [ALL] }', 1],
  ['{ add: [ALL], drop: [ALL] }', 0],
])("applies a pod's capabilities %s in containerd's order", (lists, count) => {
  const pod = `{ spec: { containers: [{ securityContext: { capabilities: ${lists} } }] } }`;
  const { policy } = read(`kind: SeccompProfile
spec: { defaultAction: SCMP_ACT_LOG }
---
kind: CronJob
spec: { jobTemplate: { spec: { template: ${pod} } } }`);
  expect(capNames(policy.capabilities.granted)).toHaveLength(count);
  expect(capNames(policy.capabilities.granted)).not.toContain('CAP_NET_RAW');
});
