import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { capNames, DOCKER_DEFAULT_CAPABILITIES } from '../../../src/abi/capabilities.js';
import { diffPolicies } from '../../../src/tools/imgmin/diff/diff.js';
import { loadPolicy } from '../../../src/vki/config/load.js';
import { deserializePolicy, serializePolicy } from '../../../src/vki/config/stored.js';
import { policyToConfig } from '../../../src/vki/config/to-config.js';
import { formatVki } from '../../../src/vki/config/yaml.js';
import { tempDir } from '../../support/cli.js';
import {
  confinements,
  messages,
  read,
  refused,
  syscallRules,
  verdict,
  vki,
} from '../../support/policies.js';

const condition = (fields: string) =>
  `syscalls: {rules: [{names: [dup], action: allow, args: [{index: 0, ${fields}}]}]}`;

describe('a vKI', () => {
  it("allows everything, with Docker's capabilities, where it says nothing", () => {
    const { policy } = read('version: 1');
    expect([verdict(policy, 'reboot'), refused(policy, '/etc/shadow')]).toEqual(['allow', '']);
    expect(policy.capabilities.ceiling).toBe(DOCKER_DEFAULT_CAPABILITIES);
  });

  it('tries rules, then allow, then kills, and cites the line of each', () => {
    const { policy } = read(`syscalls:
  allow:
    - read
    - socket
  rules:
    - { names: [socket], action: EACCES, args: [{ index: 0, op: eq, value: AF_PACKET }] }`);
    const verdicts = [
      verdict(policy, 'socket', 17),
      verdict(policy, 'socket', 2),
      verdict(policy, 'dup'),
    ];
    expect(verdicts).toEqual(['EACCES', 'allow', 'kill']);
    expect(policy.syscalls.rules.map(({ origin }) => origin)).toEqual(
      [6, 3, 4].map((line) => ({ file: 'policy', line })),
    );
  });

  it('reads other letter case like the usual one', () => {
    const clean = read('syscalls: {default: EPERM, allow: [read]}\ncapabilities: [CAP_KILL]');
    expect(read('Syscalls: {DEFAULT: eperm, allow: [READ]}\ncapabilities: [kill]')).toEqual(clean);
  });

  it.each([
    ['0644', 0o644n],
    ['0x10', 16n],
    ['AT_FDCWD', 2n ** 64n - 100n],
    ['O_CREAT | o_wronly|0x200', 0x241n],
    ['18446744073709551615', 2n ** 64n - 1n],
  ])('reads the number %s', (text, value) => {
    expect(read(condition(`op: eq, value: ${text}`)).policy.syscalls.rules[0]?.args[0]?.value).toBe(
      value,
    );
  });

  it.each([
    ['version: 1\nsyscals: {}', /^policy:2:1: .*"syscalls"/],
    ['syscalls:\n  allow: [opnat]', /^policy:2:11: unknown syscall "opnat"; did you mean "openat"/],
    ['capabilities: [NET_ADMN]', /"CAP_NET_ADMIN"/],
    ['syscalls: {default: ENOSIS}', /"ENOSYS"/],
    ['syscalls: {default: deny}', /an errno such as EPERM/],
    [condition('op: eq, value: AF_INTE'), /"AF_INET"/],
    [condition('op: eq, value: 18446744073709551616'), /64 bits/],
    [condition('op: maskedEq, value: 1'), /needs a mask/],
    [condition('op: maskedEq, mask: 2, value: 1'), /never match/],
    ['files: {rules: [{path: etc/shadow, deny: r}]}', /absolute/],
    ['files: {rules: [{path: /a/../b, deny: r}]}', /never matches/],
    ['files: {rules: [{path: /a, deny: read}]}', /letters/],
    ['network: {rules: [{action: deny, family: inte6}]}', /"inet6"/],
    ['mounts: {rules: [{action: deny, options: [nosiud]}]}', /"nosuid"/],
    ['scheduler: {latencyNs: 1}', />= 100000/],
    ['version: 1\nseccomp: gone.json', /^policy:2:1: gone.json/],
    ['', /empty/],
    ['hello', /expected a vKI/],
  ])('refuses %s', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

describe('imports', () => {
  const folder = tempDir({
    'seccomp.json': JSON.stringify({
      defaultAction: 'SCMP_ACT_ERRNO',
      syscalls: [
        {
          names: ['socket'],
          action: 'SCMP_ACT_ALLOW',
          args: [{ index: 0, op: 'SCMP_CMP_EQ', value: 2 }],
        },
        { names: ['mount'], action: 'SCMP_ACT_ERRNO' },
        { names: ['reboot'], action: 'SCMP_ACT_ALLOW', includes: { caps: ['CAP_SYS_BOOT'] } },
      ],
    }),
    profile: 'profile p {\n  /a rw,\n  deny /b w,\n  capability kill,\n}',
  });
  const load = (text: string) => read(text, join(folder, 'web.vki.yaml'));

  it("joins its own syscalls to a profile's, and reports a conflict", () => {
    const loaded = load('seccomp: seccomp.json\nsyscalls: {allow: [read, mount]}');
    const calls = [['read'], ['mount'], ['socket', 2], ['socket', 10], ['reboot']] as [
      string,
      number,
    ][];
    expect(calls.map((call) => verdict(loaded.policy, ...call))).toEqual([
      'allow',
      'allow',
      'allow',
      'EPERM',
      'ENOSYS',
    ]);
    expect(messages(loaded)).toMatch(
      /mount is allowed here, which overrides its denial at .*seccomp.json:1/,
    );
  });

  it.each([
    ['allow', 'EPERM', 'ENOSYS'],
    ['EIO', 'EIO', 'ENOSYS'],
    ['kill', 'kill', 'kill'],
  ])('takes the stricter default, given %s', (own, older, newer) => {
    const { policy } = load(`seccomp: seccomp.json\nsyscalls: {default: ${own}}`);
    expect([verdict(policy, 'dup'), verdict(policy, 'clone3')]).toEqual([older, newer]);
  });

  it("evaluates includes against the vKI's capabilities", () => {
    expect(verdict(load('seccomp: seccomp.json\ncapabilities: [SYS_BOOT]').policy, 'reboot')).toBe(
      'allow',
    );
  });

  it('lets AppArmor lower the ceiling and leave the grant', () => {
    const { policy } = load(
      'apparmor: profile\ncapabilities: [KILL, CHOWN]\nfiles: {rules: [{path: /b, allow: rw}]}',
    );
    const { granted, ceiling, withheldBy } = policy.capabilities;
    expect([capNames(granted), capNames(ceiling)]).toEqual([
      ['CAP_CHOWN', 'CAP_KILL'],
      ['CAP_KILL'],
    ]);
    expect(withheldBy).toEqual({ CAP_CHOWN: { file: join(folder, 'profile'), line: 1 } });
    expect(['/a', '/b', '/c'].map((path) => refused(policy, path))).toEqual([
      'xmlk',
      'wxmlk',
      'rwxmlk',
    ]);
  });

  it('folds both into one vKI that means the same', () => {
    const { policy } = load('seccomp: seccomp.json\napparmor: profile');
    expect(diffPolicies(policy, read(formatVki(policyToConfig(policy))).policy).changes).toEqual(
      [],
    );
  });

  it('picks a profile by FILE#NAME', () => {
    const file = join(tempDir({ two: 'profile a { }\nprofile b { file, }' }), 'two');
    expect(loadPolicy(`${file}#b`).policy.files.default).toBe('allow');
    expect(messages(loadPolicy(file))).toMatch(/only the first profile, "a"/);
    expect(() => loadPolicy(`${file}#c`)).toThrow(/unknown profile/);
  });
});

describe('writing', () => {
  it('keeps the meaning in YAML, and everything in stored form', () => {
    const rules = syscallRules(['dup', 'socket'], ['allow', 'log', 'trap', 'killThread', 'E200']);
    const property = fc.property(confinements, rules, (config, list) => {
      const policy = vki({
        ...config,
        syscalls: { rules: list },
        memory: { thp: 'never' },
        isolate: ['log'],
      });
      expect(diffPolicies(policy, read(formatVki(policyToConfig(policy))).policy).changes).toEqual(
        [],
      );
      expect(deserializePolicy(serializePolicy(policy))).toEqual(policy);
    });
    fc.assert(property, { seed: 1, numRuns: 12 });
  });

  it('keeps a comment on its line', () => {
    const attack = 'x\n    - reboot\r\u2028\x1b[2J';
    const text = formatVki(
      { syscalls: { allow: ['read'] } },
      { header: [attack], at: () => attack },
    );
    expect(text.split('\n')).toHaveLength(5);
    expect(read(text).policy.syscalls.rules.map(({ name }) => name)).toEqual(['read']);
  });
});

it('reads ALL as Docker does, and an errno by its number', () => {
  const { policy } = read('capabilities: [all]\nsyscalls: { default: 38 }');
  expect(capNames(policy.capabilities.ceiling)).toHaveLength(41);
  expect(verdict(policy, 'read')).toBe('ENOSYS');
  expect(read('deniedCapabilities: [ALL]').policy.capabilities.ceiling).toBe(0n);
});

it.each([
  ['apiVersion: v1\nkind: Pod', /Kubernetes "Pod" is no policy/],
  ['process: { script: getpid() }', /this is a container file/],
  ['deny /etc/shadow r,', /outside any profile/],
])('says what %j is, instead of naming a key', (text, message) => {
  expect(() => read(text)).toThrow(message);
});
