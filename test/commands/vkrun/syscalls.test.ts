import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { expect, it } from 'vitest';
import { PROJECT_ROOT, vkrun } from '../../support/cli.js';

it('shows calls by name or number', () => {
  const { status, stdout } = vkrun(['syscalls', 'MOUNT', '0', '--json']);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject([
    { number: 165, name: 'mount', support: 'partial', capabilities: ['CAP_SYS_ADMIN'] },
    { number: 0, name: 'read', support: 'full' },
  ]);
});

it('picks calls by capability and support', () => {
  const { stdout } = vkrun(['syscalls', '--capability', 'sys_module', '--support', 'privilege']);
  expect(stdout.match(/\w+_module/g)).toEqual(['init_module', 'delete_module', 'finit_module']);
});

it('names the nearest call to one that it does not know', () => {
  const { status, stderr } = vkrun(['syscalls', 'opnat']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('openat')]);
});

it('has a support page that is current', () => {
  const options = { cwd: PROJECT_ROOT, preferLocal: true, stripFinalNewline: false };
  const { stdout } = execaSync('tsx', ['scripts/docs/syscalls.ts', '--print'], options);
  expect(readFileSync(join(PROJECT_ROOT, 'docs/syscalls.md'), 'utf8')).toBe(stdout);
});
