import { expect, it } from 'vitest';
import { constantNames, constantValue } from '../../src/abi/constant-value.js';
import { signalName, signalNumber } from '../../src/abi/signals.js';

it.each([
  ['O_CLOEXEC', 0o2000000n],
  ['AT_FDCWD', -100n],
  ['CLONE_NEWUSER', 0x10000000n],
  ['CLONE_INTO_CGROUP', 1n << 33n],
  ['RLIM64_INFINITY', 2n ** 64n - 1n],
  ['TIOCSTI', 0x5412n],
  ['CAP_SYS_ADMIN', 21n],
  ['SIGRT_2', 34n],
  ['CLOEXEC', undefined],
  ['constructor', undefined],
  ['O_RDONLY=0 O_WRONLY', undefined],
])('looks up %s', (name, value) => {
  expect(constantValue(name)).toBe(value);
});

it('knows where ARM differs', () => {
  expect([constantValue('O_DIRECTORY'), constantValue('O_DIRECTORY', 'arm')]).toEqual([
    0o200000n,
    0o40000n,
  ]);
});

it('defines no name twice', () => {
  const names = constantNames().sort();
  expect(names.filter((name, index) => name === names[index - 1])).toEqual([]);
});

it('names signals', () => {
  expect([9, 31, 34, 0, 65].map(signalName)).toEqual([
    'SIGKILL',
    'SIGSYS',
    'SIGRT_2',
    undefined,
    undefined,
  ]);
  expect(['term', 'SIGCHLD', 'RT_32', 'RT_33'].map(signalNumber)).toEqual([15, 17, 64, undefined]);
});
