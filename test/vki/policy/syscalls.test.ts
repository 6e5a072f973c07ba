import fc from 'fast-check';
import { expect, it } from 'vitest';
import { actionName } from '../../../src/vki/policy/action.js';
import { partition } from '../../../src/vki/policy/arguments.js';
import { compileSyscalls, decideSyscall } from '../../../src/vki/policy/syscalls.js';
import { EDGES, syscallRules, verdict, vki } from '../../support/policies.js';

it.each([
  ['eq', [5]],
  ['ne', [4, 6, -1]],
  ['lt', [4]],
  ['le', [4, 5]],
  ['gt', [6, -1]],
  ['ge', [5, 6, -1]],
] as const)('compares with %s, unsigned', (op, allowed) => {
  const rules = [{ names: ['dup'], action: 'allow', args: [{ index: 0, op, value: 5 }] }];
  const policy = vki({ syscalls: { rules } });
  expect([4, 5, 6, -1].filter((fd) => verdict(policy, 'dup', fd) === 'allow')).toEqual(allowed);
});

it('flags an answer that turns on an unknown argument, and only such an answer', () => {
  const args = [0, 1].map((index) => ({ index, op: 'eq' as const, value: 2 }));
  const policy = vki({ syscalls: { rules: [{ names: ['socket'], action: 'allow', args }] } });
  const decide = (...known: bigint[]) =>
    decideSyscall(compileSyscalls(policy)('socket'), (n) => known[n]);
  expect(decide(2n)).toMatchObject({ action: { kind: 'allow' }, uncertain: true });
  expect(decide(1n)).toEqual({ action: { kind: 'kill' }, origin: { file: 'test.vki.yaml' } });
});

it('partitions the arguments into disjoint cells that agree with the checker', () => {
  const property = fc.property(syscallRules(['dup2'], ['allow', 'EPERM', 'EIO']), (rules) => {
    const policy = vki({ syscalls: { rules } });
    const cells = partition(policy.syscalls.rules);
    const points = [
      ...EDGES.flatMap((a) => EDGES.map((b) => [a, b])),
      ...cells.map(({ region }) => region.map(({ low }) => low)),
    ];
    for (const point of points) {
      const holding = cells.filter(({ region }) =>
        point.every((value, n) => {
          const { low, high, mask, bits } = region[n]!;
          return low <= value && value <= high && (value & mask) === bits;
        }),
      );
      const actions = holding.map(({ rule }) => (rule ? actionName(rule.action) : 'kill'));
      expect(actions).toEqual([verdict(policy, 'dup2', ...point)]);
    }
  });
  fc.assert(property, { seed: 1 });
});
