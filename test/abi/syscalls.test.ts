import { expect, it } from 'vitest';
import { ARCHES } from '../../src/abi/arch.js';
import { archHasCall, multiplexerOf, nativeEquivalent } from '../../src/abi/compat.js';
import {
  isSyscallOfAnyArch,
  syscallName,
  syscallNames,
  syscallNumber,
} from '../../src/abi/syscalls.js';

it.each([
  ['read', [0, 63, 3, 3]],
  ['openat', [257, 56, 295, 322]],
  ['rseq', [334, 293, 386, 398]],
  ['clone3', [435, 435, 435, 435]],
  ['mseal', [462, 462, 462, 462]],
  ['mmap2', [undefined, undefined, 192, 192]],
  ['uprobe', [336, undefined, undefined, undefined]],
  ['set_tls', [undefined, undefined, undefined, 0xf0005]],
])('numbers %s', (name, numbers) => {
  expect(ARCHES.map((arch) => syscallNumber(name, arch))).toEqual(numbers);
});

it.each(ARCHES)('has one number for each name on %s', (arch) => {
  const names = syscallNames(arch);
  expect(names.length).toBeGreaterThan(300);
  expect(names.map((name) => syscallName(syscallNumber(name, arch)!, arch))).toEqual(names);
});

it('knows the calls of other architectures from mistakes', () => {
  const names = [
    's390_runtime_instr',
    'riscv_flush_icache',
    'swapcontext',
    'pwrite',
    'constructor',
  ];
  expect(names.map(isSyscallOfAnyArch)).toEqual([true, true, true, false, false]);
});

it('relates 32-bit calls to those of the host', () => {
  const names = [
    'mmap2',
    'setuid32',
    'fstat64',
    'futex_time64',
    'clock_gettime64',
    '_llseek',
    'pread64',
    'set_tls',
  ];
  expect(names.map(nativeEquivalent)).toEqual([
    'mmap',
    'setuid',
    'fstat',
    'futex',
    'clock_gettime',
    'lseek',
    'pread64',
    undefined,
  ]);
  expect(['bind', 'shmat', 'read'].map(multiplexerOf)).toEqual(['socketcall', 'ipc', undefined]);

  expect([archHasCall('send', 'i386'), archHasCall('send', 'x86_64')]).toEqual([true, false]);
});
