import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir, vkimg } from '../../support/cli.js';

const cwd = tempDir({
  'small.yaml': 'syscalls: {default: ENOSYS, allow: [read]}',
  'large.yaml': 'syscalls: {default: ENOSYS, allow: [read, mount]}',
});

it('exports to a file, with its notes on standard error', () => {
  const run = vkimg(['export', 'small.yaml', '--format', 'seccomp', '-o', 'out.json'], { cwd });
  expect(run).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('baseline') });
  expect(JSON.parse(readFileSync(join(cwd, 'out.json'), 'utf8')).defaultErrnoRet).toBe(38);
});

it('exits 1 from diff only when the second policy allows more', () => {
  const wider = vkimg(['diff', 'small.yaml', 'large.yaml'], { cwd });
  expect(wider.status).toBe(1);
  expect(wider.stdout).toContain('+ syscall mount  ENOSYS (small.yaml:1) -> allow (large.yaml:1)');
  const narrower = vkimg(['diff', 'large.yaml', 'small.yaml', '--json'], { cwd });
  expect([narrower.status, JSON.parse(narrower.stdout).wider]).toEqual([0, false]);
});

it('explains a denial and its cure', () => {
  const { status, stdout } = vkimg(['explain', 'small.yaml', 'mount'], { cwd });
  expect(status).toBe(0);
  expect(stdout).toMatch(/syscall +deny ENOSYS +small.yaml:1[^]*add mount to syscalls.allow/);
});
