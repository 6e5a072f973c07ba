import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { syscallNames } from '../../../src/abi/syscalls.js';
import { diffPolicies } from '../../../src/tools/imgmin/diff/diff.js';
import { SPLIT_WARNING } from '../../../src/vki/apparmor/mount-patterns.js';
import type { VkiConfig } from '../../../src/vki/config/config.js';
import { type ExportOptions, exportPolicy } from '../../../src/vki/export/export.js';
import { tempDir } from '../../support/cli.js';
import {
  confinements,
  EDGES,
  exportedWithinLimits,
  messages,
  read,
  syscallRules,
  verdict,
  vki,
} from '../../support/policies.js';

function roundTrip(config: VkiConfig, options: ExportOptions) {
  const exported = exportPolicy(vki(config), options);
  return { ...exported, back: read(exported.text) };
}

describe('export, then import', () => {
  const actions = ['allow', 'log', 'EPERM', 'ENOSYS', 'kill', 'trap'];
  const names = ['dup2', 'socket'];

  it.each(['seccomp', 'k8s'] as const)('keeps every syscall verdict in %s', (format) => {
    const property = fc.property(
      syscallRules(names, actions),
      fc.constantFrom(...actions),
      (rules, fallback) => {
        // Naming the newest call leaves no known call to runc's ENOSYS stub.
        const newest = { names: syscallNames().slice(-1), action: 'EIO' };
        const config = { syscalls: { default: fallback, rules: [...rules, newest] } };
        const policy = vki(config);
        const back = read(exportedWithinLimits(policy, { format, baseline: 'none' }));
        expect(back.warnings).toEqual([]);
        const points = names.flatMap((name) =>
          EDGES.flatMap((a) => EDGES.map((b) => [name, a, b] as const)),
        );
        expect(points.map((point) => verdict(back.policy, ...point))).toEqual(
          points.map((point) => verdict(policy, ...point)),
        );
        expect(
          diffPolicies(policy, back.policy).changes.filter(
            ({ subject }) => subject !== '(future calls)',
          ),
        ).toEqual([]);
      },
    );
    fc.assert(property, { seed: 1, numRuns: format === 'k8s' ? 5 : 20, endOnFailure: true });
  });

  it('keeps every file, socket, mount and capability verdict in AppArmor', () => {
    const property = fc.property(confinements, (config) => {
      const { back, warnings } = roundTrip(config, { format: 'apparmor', baseline: 'none' });
      const spills = warnings.some(({ message }) => message === SPLIT_WARNING);
      const { changes } = diffPolicies(vki(config), back.policy);
      expect(changes.filter(({ layer }) => !spills || layer !== 'mount')).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it.each([
    [['bind'], []],
    [['ro', 'nodev'], []],
    [['remount', 'ro'], [SPLIT_WARNING]],
  ])('warns if apparmor_parser will widen a mount rule with %j', (options, expected) => {
    const mounts = {
      default: 'deny',
      rules: [{ action: 'allow', options }],
    } as VkiConfig['mounts'];
    const { back, warnings } = roundTrip({ mounts }, { format: 'apparmor', baseline: 'none' });
    expect(warnings.map(({ message }) => message)).toEqual(expected);
    expect(diffPolicies(vki({ mounts }), back.policy).changes).toHaveLength(expected.length);
  });

  it('keeps the capabilities in Kubernetes manifests, as YAML and as JSON', () => {
    const config = { capabilities: ['CAP_BPF'] };
    const { back, json } = roundTrip(config, { format: 'k8s' });
    for (const { policy } of [back, read(json)]) {
      expect(diffPolicies(vki(config), policy).changes).toEqual([]);
    }
  });

  it('keeps an ENOSYS stub that the baseline would move', () => {
    const { back } = roundTrip(
      { syscalls: { default: 'EPERM', allow: ['dup'], enosysAfter: 'dup' } },
      { format: 'seccomp' },
    );
    expect(['poll', 'socket'].map((name) => verdict(back.policy, name))).toEqual([
      'EPERM',
      'ENOSYS',
    ]);
  });
});

describe('seccomp', () => {
  const format = 'seccomp';

  it('leaves out a rule that repeats the default, and keeps one with another errno', () => {
    const rules = [
      { names: ['dup'], action: 'ENOSYS' },
      { names: ['mount'], action: 'EPERM' },
    ];
    const { text } = roundTrip(
      { syscalls: { default: 'ENOSYS', rules } },
      { format, baseline: 'none' },
    );
    expect(JSON.parse(text)).toEqual({
      defaultAction: 'SCMP_ACT_ERRNO',
      defaultErrnoRet: 38,
      architectures: ['SCMP_ARCH_X86_64'],
      syscalls: [{ names: ['mount'], action: 'SCMP_ACT_ERRNO', errnoRet: 1 }],
    });
  });

  it('adds the baseline and says so, and has libc fall back', () => {
    const exported = roundTrip(
      { syscalls: { default: 'EPERM', allow: ['mseal'] } },
      { format, baseline: 'runc-nnp' },
    );
    const calls = ['execve', 'openat2', 'setuid', 'clone3', 'faccessat2'];
    expect(calls.map((name) => verdict(exported.back.policy, name))).toEqual([
      'allow',
      'allow',
      'EPERM',
      'ENOSYS',
      'ENOSYS',
    ]);
    expect(messages(exported)).toMatch(
      /"runc-nnp" baseline.*execve[^]*runc answers ENOSYS, not EPERM/,
    );
  });

  it('lets the baseline override neither a denial nor an argument filter', () => {
    const rules = [
      { names: ['setuid'], action: 'EPERM' },
      { names: ['prctl'], action: 'allow', args: [{ index: 0, op: 'eq' as const, value: 15 }] },
    ];
    const { back, warnings } = roundTrip({ syscalls: { rules } }, { format });
    expect([15, 24, 22].map((option) => verdict(back.policy, 'prctl', option))).toEqual([
      'allow',
      'allow',
      'kill',
    ]);
    expect(verdict(back.policy, 'setuid')).toBe('EPERM');
    expect(messages({ warnings })).toMatch(/runc needs setuid/);
  });

  it('names what it cannot express', () => {
    const config = {
      capabilities: ['KILL'],
      files: { default: 'deny' },
      memory: { thp: 'never' },
    } as const;
    expect(messages(roundTrip(config, { format }))).toMatch(
      /file rules.*\n.*--cap-drop ALL --cap-add KILL\n"memory"/,
    );
    expect(messages(roundTrip({ syscalls: {} }, { format: 'apparmor' }))).toMatch(
      /cannot filter syscalls/,
    );
  });
});

it('changes only the filter and the capabilities of a bundle', () => {
  const bundle = tempDir({
    'config.json': `{"ociVersion": "1.0.2", "linux": {"maskedPaths": ["/a"]}, "process": {"args": ["sh"],
      "rlimits": [{"hard": 18446744073709551615}], "capabilities": {"ambient": ["CAP_KILL", "CAP_BPF"]}}}`,
  });
  const { text } = roundTrip({ capabilities: ['CHOWN', 'KILL'] }, { format: 'oci', bundle });
  expect(text).toContain('"hard": 18446744073709551615');
  expect(JSON.parse(text)).toMatchObject({
    process: {
      args: ['sh'],
      capabilities: { bounding: ['CAP_CHOWN', 'CAP_KILL'], ambient: ['CAP_KILL'] },
    },
    linux: { maskedPaths: ['/a'], seccomp: { defaultAction: 'SCMP_ACT_ALLOW' } },
  });
});

it('refuses a name that would write rules of its own', () => {
  expect(() => roundTrip({}, { format: 'apparmor', name: 'a { file, } profile b' })).toThrow(
    /may have only/,
  );
});

it('names what a SeccompProfile cannot hold', () => {
  const args = [{ index: 0, op: 'eq', value: 'AT_FDCWD' } as const];
  const rules = [
    { names: ['fsync'], action: 'E0' },
    { names: ['mkdirat'], action: 'EPERM', args },
  ];
  const exported = exportPolicy(vki({ syscalls: { default: 'allow', rules } }), {
    format: 'k8s',
    name: 'web.json',
  });
  expect(messages(exported)).toMatch(/errnoRet of 0.*: fsync\n.*2\^63 - 1.*: mkdirat$/);
  expect(exported.text).toContain('localhostProfile: operator/web.json\n');
});
