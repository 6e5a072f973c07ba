import fc from 'fast-check';
import { expect, it } from 'vitest';
import { diffPolicies } from '../../../../src/tools/imgmin/diff/diff.js';
import {
  EDGES,
  fileRules,
  read,
  refused,
  SHORT_PATHS,
  syscallRules,
  verdict,
  vki,
} from '../../../support/policies.js';

const diff = (before: string, after: string) =>
  diffPolicies(read(before).policy, read(after).policy);
const socket = (...conditions: string[]) =>
  `syscalls: {rules: [${conditions.map((each) => `{names: [socket], action: allow, args: [{index: 0, ${each}}]}`)}]}`;
const files = (...paths: string[]) =>
  `files: {rules: [${paths.map((path) => `{path: "${path}", deny: r}`)}]}`;

it.each([
  [socket('op: ne, value: 5'), socket('op: lt, value: 5', 'op: ge, value: 6')],
  [socket('op: le, value: 3'), socket('op: maskedEq, mask: -4, value: 0')],
  [files('/a/{b,c}', '/d/**'), files('/a/[bc]', '/d/*', '/d/*/{,**}')],
])('finds no change between two spellings (%#)', (before, after) => {
  expect(diff(before, after)).toEqual({ wider: false, changes: [] });
});

it.each([
  [
    socket('op: lt, value: 3'),
    socket('op: lt, value: 6'),
    { subject: 'socket', when: ['arg0 >= 3 and arg0 <= 5'] },
  ],
  ['capabilities: []', 'capabilities: [BPF]', { subject: 'CAP_BPF' }],
  [files('/a/**'), files('/a/*', '/a/*/'), { subject: '/a/x/x', when: ['r'] }],
  ['network: {rules: [{action: deny, family: alg}]}', '{}', { subject: 'alg' }],
  [
    'mounts: {default: deny}',
    'mounts: {default: deny, rules: [{action: allow, fstype: tmpfs, options: [ro]}]}',
    { subject: 'mount -t tmpfs -o ro /' },
  ],
])('shows what is wider one way and narrower the other (%#)', (before, after, change) => {
  expect(diff(before, after)).toMatchObject({
    wider: true,
    changes: [{ ...change, direction: 'wider' }],
  });
  expect(diff(after, before)).toMatchObject({
    wider: false,
    changes: [{ ...change, direction: 'narrower' }],
  });
});

it('calls neither another errno nor a setting wider', () => {
  const { wider, changes } = diff(
    'syscalls: {default: kill}',
    'syscalls: {default: EPERM}\nmemory: {thp: never}',
  );
  expect(wider).toBe(false);
  expect(changes.at(-1)).toMatchObject({ subject: 'memory.thp', after: { verdict: 'never' } });
});

it('misses no syscall that became allowed', () => {
  const policies = syscallRules(['dup2'], ['allow', 'EPERM']).map((rules) =>
    vki({ syscalls: { rules } }),
  );
  const property = fc.property(policies, policies, (a, b) => {
    const gained = EDGES.some((x) =>
      EDGES.some(
        (y) => verdict(a, 'dup2', x, y) !== 'allow' && verdict(b, 'dup2', x, y) === 'allow',
      ),
    );
    fc.pre(gained);
    expect(diffPolicies(a, b).wider).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
});

it('misses no path, and gives only true witnesses', () => {
  const policies = fileRules.map((rules) => vki({ files: { rules } }));
  const property = fc.property(policies, policies, (a, b) => {
    const differs = (path: string) =>
      [true, false].some((owner) => refused(a, path, owner) !== refused(b, path, owner));
    const { changes } = diffPolicies(a, b);
    expect(changes.filter(({ subject }) => !differs(subject))).toEqual([]);
    if (changes.length === 0) expect(SHORT_PATHS.filter(differs)).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 30, endOnFailure: true });
});

it('refuses globs whose comparison would not end', () => {
  expect(() => diff(files(`/**a${'?'.repeat(40)}`), '{}')).toThrow(/limit/);
});

it('cites the rule that explains all of a change', () => {
  const after = read('files:\n  rules:\n  - { path: /a*, deny: w }\n  - { path: /ab, deny: rw }');
  const { changes } = diffPolicies(vki({}), after.policy);
  expect(changes.find(({ subject }) => subject === '/ab')?.after.rule).toBe('policy:4');
});
