import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonLines, tempDir, vkrun } from '../../support/cli.js';
import { bundleDir } from '../../support/state.js';

function under() {
  const root = join(tempDir(), 'state');
  return { root, run: (args: string[], options = {}) => vkrun(['--root', root, ...args], options) };
}

test('a bundle goes through its whole life', () => {
  const { run } = under();
  const cwd = bundleDir();
  expect(run(['create', 'c'], { cwd })).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(run(['start', 'c']).stderr).toContain('runs no machine code');
  expect(JSON.parse(run(['state', 'c']).stdout)).toMatchObject({
    id: 'c',
    status: 'running',
    bundle: cwd,
  });

  const exec = run(['exec', 'c', '--json', '-u', '5:6', '-g', '7', 'getgid() = 6', 'exit(3)']);
  expect(exec.status).toBe(3);
  expect(jsonLines(exec.stdout)).toMatchObject([
    { ret: 6, pid: 2 },
    { name: 'exit' },
    { event: 'exit', status: 3 },
  ]);
  expect(run(['exec', 'c'], { input: 'getuid() = 1' }).status).toBe(1);

  expect(run(['delete', 'c'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('from running to deleted'),
  });
  expect(run(['kill', 'c']).status).toBe(0);
  expect(run(['logs', 'c']).stdout).toContain('killed by SIGTERM');
  expect(run(['delete', 'c']).status).toBe(0);
  expect(run(['list', '--format', 'json']).stdout).toBe('[]\n');
});

test('run leaves its marks on a host only with --root', () => {
  const { root, run } = under();
  const args = ['run', '--config', 'examples/ctr.yaml'];
  const fresh = vkrun(args, { env: { VKERNEL_ROOT: root } });
  expect(existsSync(root)).toBe(false);
  expect(run(args)).toEqual(fresh);
  expect(run(['dmesg']).stdout).toContain('deny container=web');
});

test("a bundle's script annotation is what run runs, between its hooks", () => {
  const hooks = { poststop: [{ path: '/bin/sh', args: ['sh', '-c', ': > done'] }] };
  const cwd = bundleDir({ hooks, annotations: { 'org.vkernel.script': 's' } }, { s: 'exit(7)' });
  expect(vkrun(['run'], { cwd }).status).toBe(7);
  expect(existsSync(join(cwd, 'done'))).toBe(true);
});

test('spec writes a valid config, and overwrites none', () => {
  const cwd = tempDir({ 'rootfs/x': '' });
  expect(vkrun(['spec'], { cwd }).status).toBe(0);
  expect(vkrun(['validate', '.'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(vkrun(['spec'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('already exists'),
  });
});
