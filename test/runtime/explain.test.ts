import { expect, it } from 'vitest';
import { explainCall } from '../../src/runtime/explain.js';
import { read } from '../support/policies.js';

const { policy } = read(`syscalls:
  default: EPERM
  allow: [openat, chroot]
  rules:
    - { names: [socket], action: allow, args: [{ index: 0, op: eq, value: AF_INET }] }
capabilities: [CAP_SYS_CHROOT]
files:
  default: deny
  rules:
    - { path: /etc/**, allow: r }
    - { path: /etc/shadow, deny: r }
network:
  rules:
    - { action: deny, family: packet }`);

const layers = (call: string) =>
  explainCall(policy, call).layers.map(({ layer, verdict, rule, fix }) => [
    layer,
    verdict,
    rule,
    fix,
  ]);

it('asks every layer, also after one has refused', () => {
  expect(layers('socket(AF_PACKET, SOCK_RAW, 0)')).toEqual([
    ['syscall', 'deny', 'policy:2', 'add socket to syscalls.allow'],
    ['network', 'deny', 'policy:14', 'remove or narrow the denial at policy:14'],
    ['capability', 'deny', 'policy:6', 'add CAP_NET_RAW to capabilities'],
  ]);
});

it.each(['', '[pid     7] 1700000000.000001 ', '7  12:00:01 '])(
  'reads a whole line of strace that starts with "%s"',
  (leader) => {
    const line = `${leader}openat(AT_FDCWD, "/etc/shadow", O_RDONLY) = -1 EACCES (Permission denied) <0.000010>`;
    expect(explainCall(policy, line)).toMatchObject({
      verdict: 'deny',
      errno: 'EACCES',
      by: 'file',
      rule: 'policy:11',
    });
  },
);

it('cites the rule that allows a file, and writes the rule that is missing', () => {
  expect(layers('openat(AT_FDCWD, "/etc/hosts", O_RDONLY <unfinished ...>')).toContainEqual([
    'file',
    'allow',
    'policy:10',
    undefined,
  ]);
  expect(layers('openat(AT_FDCWD, "/log", O_WRONLY)')).toContainEqual([
    'file',
    'deny',
    'policy:8',
    'add { path: /log, allow: w } to files.rules',
  ]);
});

it('does not guess the arguments of a bare name', () => {
  expect(['socket', 'chroot', 'REBOOT'].map((name) => explainCall(policy, name).verdict)).toEqual([
    'depends',
    'allow',
    'deny',
  ]);
  expect(() => explainCall(policy, 'opnat')).toThrow(/"openat"/);
});

it('takes a number, as an audit log gives it', () => {
  expect(explainCall(policy, '161')).toMatchObject({ name: 'chroot', verdict: 'allow' });
  expect(() => explainCall(policy, '9999')).toThrow('x86_64 has no syscall 9999');
});

it("names the capability that would wake a profile's rule", () => {
  const rule = (includes: object) =>
    JSON.stringify({ names: ['unshare'], action: 'SCMP_ACT_ALLOW', includes });
  const profile = read(`{ "defaultAction": "SCMP_ACT_ERRNO", "syscalls": [
    ${rule({ caps: ['CAP_SYS_ADMIN'] })},
    ${rule({ caps: ['CAP_BPF'], arches: ['s390x'] })}] }`);
  expect(explainCall(profile.policy, 'unshare').layers[0]?.reason).toBe(
    'no rule in force names unshare, so the default applies; policy:2 allows it with CAP_SYS_ADMIN',
  );
});

it("allows a call that only a file's unknown mode could stop", () => {
  const { verdict, layers } = explainCall(policy, 'openat(AT_FDCWD, "/etc/app.conf", O_RDONLY)');
  expect(verdict).toBe('allow');
  expect(layers.at(-1)).toMatchObject({ layer: 'capability', verdict: 'depends', fix: undefined });
});
