/** Holds seccomp import and export against runc and libseccomp. */
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { errnoOf } from '../../../src/abi/errno.js';
import { exportPolicy } from '../../../src/vki/export/export.js';
import type { Policy } from '../../../src/vki/policy/policy.js';
import { PROJECT_ROOT, tempDir } from '../../support/cli.js';
import {
  EDGES,
  exportedWithinLimits,
  read,
  syscallRules,
  verdict,
  vki,
} from '../../support/policies.js';

const CALL = 'munlockall';
const id = `profiles-${process.pid}`;
const bundle = tempDir({ 'rootfs/.keep': '' });
let spec: { process: object; linux: object };

beforeAll(() => {
  const source = join(PROJECT_ROOT, 'test/system/profiles/probe.c');
  execFileSync(
    'gcc',
    ['-static', '-nostdlib', '-fno-stack-protector', '-o', 'rootfs/probe', source],
    { cwd: bundle },
  );
  execFileSync('runc', ['spec'], { cwd: bundle });
  spec = JSON.parse(readFileSync(join(bundle, 'config.json'), 'utf8'));
});

/** What the probe's calls get under runc. The profile stays text, to keep its 64-bit numbers. */
function underRunc(profile: string, settings = {}) {
  const args = ['/probe', ...EDGES.map(String)];
  const config = {
    ...spec,
    process: { ...spec.process, terminal: false, args, ...settings },
    linux: { ...spec.linux, seccomp: 'PROFILE' },
  };
  writeFileSync(join(bundle, 'config.json'), JSON.stringify(config).replace('"PROFILE"', profile));
  const { status, stdout, stderr } = spawnSync('runc', ['--root', 'state', 'run', id], {
    cwd: bundle,
    timeout: 10_000,
    killSignal: 'SIGKILL',
  });
  // A filter that libseccomp cannot finish would leave runc's init spinning.
  if (status === null) {
    spawnSync('runc', ['--root', 'state', 'delete', '--force', id], { cwd: bundle });
  }
  expect(status, `${stderr}\n${profile}`).toBe(0);
  return [...stdout].map((errno) => (errno ? errnoOf(errno) : 'allow'));
}

const predicted = (policy: Policy) =>
  EDGES.flatMap((a) => EDGES.map((b) => verdict(policy, CALL, a, b)));

it.each([
  ['runc', false, 0],
  ['runc', false, 1000],
  ['runc', true, 1000],
  ['runc-nnp', true, 0],
] as const)(
  'starts a container with the %s baseline (noNewPrivileges %s, uid %d)',
  (baseline, noNewPrivileges, uid) => {
    for (const fallback of ['ENOSYS', 'EPERM', 'kill']) {
      const policy = vki({ syscalls: { default: fallback, allow: [CALL] } });
      const { text } = exportPolicy(policy, { format: 'seccomp', baseline });
      expect(underRunc(text, { noNewPrivileges, user: { uid, gid: uid } })).toEqual(
        predicted(policy),
      );
    }
  },
);

it('starts a container whose prctl and mmap are filtered by argument', () => {
  const rules = [
    {
      names: ['prctl', 'mmap'],
      action: 'allow',
      args: [{ index: 0, op: 'eq' as const, value: 15 }],
    },
  ];
  const policy = vki({ syscalls: { allow: [CALL], rules } });
  expect(
    underRunc(exportPolicy(policy, { format: 'seccomp' }).text, { noNewPrivileges: false }),
  ).toEqual(predicted(policy));
});

it('enforces an export as the policy means it', () => {
  const actions = ['allow', 'EPERM', 'EIO'];
  const property = fc.property(
    syscallRules([CALL], actions),
    fc.constantFrom(...actions),
    (rules, fallback) => {
      const policy = vki({ syscalls: { default: fallback, rules } });
      expect(underRunc(exportedWithinLimits(policy, { format: 'seccomp' }))).toEqual(
        predicted(policy),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
});

const rule = (errnoRet: number, ...args: [number, string, number, number?][]) => ({
  names: [CALL],
  ...(errnoRet ? { action: 'SCMP_ACT_ERRNO', errnoRet } : { action: 'SCMP_ACT_ALLOW' }),
  args: args.map(([index, op, value, valueTwo]) => ({
    index,
    op: `SCMP_CMP_${op}`,
    value,
    valueTwo,
  })),
});

it.each([
  ['two outright rules', [rule(5), rule(6)]],
  ['an outright rule after a conditional one', [rule(5, [0, 'EQ', 1]), rule(6)]],
  ['a rule that repeats the default', [rule(0, [0, 'EQ', 1]), rule(6)]],
  ['different arguments', [rule(5, [0, 'EQ', 1]), rule(6, [1, 'EQ', 1])]],
  ['a bound and an equality', [rule(5, [0, 'GE', 1]), rule(6, [0, 'EQ', 2])]],
  ['two lower bounds', [rule(5, [0, 'GE', 1]), rule(6, [0, 'GE', 2])]],
  ['two upper bounds', [rule(5, [0, 'LE', 1]), rule(6, [0, 'LE', 0])]],
  ['a rule that extends another', [rule(5, [0, 'EQ', 1]), rule(6, [0, 'EQ', 1], [1, 'EQ', 1])]],
  ['two conditions on one argument', [rule(5, [0, 'EQ', 1], [0, 'EQ', 2], [1, 'EQ', 0])]],
  ['a value outside its mask', [rule(5, [0, 'MASKED_EQ', 2, 3])]],
])('decides %s as the import does', (_title, syscalls) => {
  const profile = JSON.stringify({ defaultAction: 'SCMP_ACT_ALLOW', syscalls });
  expect(predicted(read(profile).policy)).toEqual(underRunc(profile));
});

// Beyond 32 bits libseccomp settles this pair on the high word alone, which import does not model.
it('decides two inequalities as the import does, within 32 bits', () => {
  const syscalls = [rule(5, [0, 'NE', 1]), rule(6, [0, 'NE', 2])];
  const profile = JSON.stringify({ defaultAction: 'SCMP_ACT_ALLOW', syscalls });
  const count = EDGES.indexOf(2n ** 32n) * EDGES.length;
  expect(predicted(read(profile).policy).slice(0, count)).toEqual(
    underRunc(profile).slice(0, count),
  );
});
