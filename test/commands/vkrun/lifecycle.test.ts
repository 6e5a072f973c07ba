import { existsSync, readFileSync } from 'node:fs';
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

test("runc's further flags are taken, and every command prints JSON", () => {
  const { run } = under();
  const cwd = bundleDir({ process: { user: { additionalGids: [5] } } }, { 'v.yaml': 'version: 1' });
  const json = (...args: string[]) => JSON.parse(run([...args, '--json'], { cwd }).stdout);
  const globals = ['--systemd-cgroup', '--rootless', 'auto'];
  const { pid } = json(...globals, 'run', '-d', '--no-pivot', '--pid-file', 'pid', 'c');
  expect(readFileSync(join(cwd, 'pid'), 'utf8')).toBe(String(pid));
  expect(run(['exec', '-t', '-e', 'A=b', '-g', '6', 'c', 'getgroups(0, NULL) = 2']).status).toBe(0);
  expect(run(['exec', 'c', '/bin/sh']).stderr).toContain('not a program');
  expect(json('update', 'c', '--vki', 'v.yaml').status).toBe('running');
  expect(json('kill', 'c', '-9').status).toBe('stopped');
  expect(json('delete', 'c')).toEqual({ id: 'c', status: 'deleted' });
});

test('run --keep leaves the stopped container', () => {
  const { run } = under();
  const cwd = bundleDir({ annotations: { 'org.vkernel.script': 's' } }, { s: 'exit(7)' });
  expect(run(['run', '--keep', 'c'], { cwd }).status).toBe(7);
  expect(run(['logs', 'c']).stdout).toContain('exited with 7');
});

test('start says why a file is no program', () => {
  const { run } = under();
  run(['create', 'c'], { cwd: bundleDir({}, { 'rootfs/bin/app': '#!/bin/absent' }) });
  expect(run(['start', 'c'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/ENOENT\n.*interpreter/),
  });
});

test('a root that cannot be made is refused', () => {
  const { status, stderr } = vkrun(['--root', '/proc/absent/state', 'create', 'c'], {
    cwd: bundleDir(),
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('/proc/absent/state')]);
});

test('logs has the events that run prints, with their 64-bit numbers', () => {
  const { run } = under();
  const s = 'gettimeofday({}, NULL) = 0\ngetrlimit(RLIMIT_AS, {}) = 0';
  const cwd = bundleDir({ annotations: { 'org.vkernel.script': 's' } }, { s });
  const printed = run(['run', '--keep', '--json', 'c'], { cwd });
  expect(printed.status).toBe(0);
  expect(run(['logs', '--json', 'c']).stdout).toBe(printed.stdout);
});
