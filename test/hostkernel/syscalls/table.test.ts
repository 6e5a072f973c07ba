import { expect, it } from 'vitest';
import { syscallNames } from '../../../src/abi/syscalls.js';
import { mmRows } from '../../../src/hostkernel/mm/rows.js';
import { schedRows } from '../../../src/hostkernel/sched/rows.js';
import { fsRows } from '../../../src/hostkernel/syscalls/fs/rows.js';
import { processRows } from '../../../src/hostkernel/syscalls/process-rows.js';

const rows = [...processRows, ...fsRows, ...schedRows, ...mmRows];

it('has exactly one row for each x86-64 syscall', () => {
  expect(rows.map((row) => row.name).sort()).toEqual([...syscallNames()].sort());
});

it('names only arguments that hold a path as paths', () => {
  const wrong = rows.filter(({ paths = [], args }) =>
    paths.some(({ path }) => path !== undefined && args[path] !== 'path'),
  );
  expect(wrong.map((row) => row.name)).toEqual([]);
});
