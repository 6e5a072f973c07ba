/** `vkimg trace`, with busybox as the workload. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { tempDir, vkimg } from '../support/cli.js';
import {
  background,
  eventually,
  isRunning,
  listing,
  makeRootfs,
  privateTmp,
} from '../support/real.js';
import { ociLayout, tarOf } from '../support/tar.js';

const cwd = tempDir({
  'rootfs/etc/passwd': 'app:x:41:42::/:/bin/sh\n',
  'rootfs/srv/index.html': 'page\n',
});
const { env, leftovers } = privateTmp();
const file = (name: string) => join(cwd, name);
const recorded = () => readFileSync(file('out'), 'utf8');
const trace = (...args: string[]) => vkimg(['trace', '-o', 'out', ...args], { cwd, env });
let untouched: string;

beforeAll(() => {
  makeRootfs(file('rootfs'), 'busybox');
  const layer = execFileSync('tar', ['-c', '-C', 'rootfs', '.'], { cwd, maxBuffer: Infinity });
  const config = { Entrypoint: ['busybox'], Cmd: ['id'], User: 'app', WorkingDir: '/srv' };
  writeFileSync(file('app.tar'), tarOf(ociLayout({ layers: [layer], config })));
  execFileSync('runc', ['spec'], { cwd });
  untouched = listing(file('rootfs'));
});

afterEach(() => {
  rmSync(file('out'), { force: true });
  expect(leftovers()).toEqual([]);
  expect(listing(file('rootfs'))).toBe(untouched);
});

it('records a command with its children and the paths of its descriptors', () => {
  const { status, stdout } = trace('--', 'sh', '-c', 'cat rootfs/srv/index.html; true');
  expect({ status, stdout }).toEqual({ status: 0, stdout: 'page\n' });
  expect(recorded()).toMatch(/^\d+ +execve\("\S+\/sh"/);
  expect(recorded()).toMatch(/read\(\d+<\S+\/srv\/index\.html>/);
});

it("records a bundle from the workload's execve, with nothing of runc's", () => {
  const { stdout } = trace('--json', '--bundle', '.', '--', 'busybox', 'true');
  const lines = recorded().trimEnd().split('\n');
  expect(lines[0]).toMatch(/^\d+ +execve\("\/usr\/bin\/busybox", \["busybox", "true"\].* = 0$/);
  expect(new Set(lines.map((line) => parseInt(line))).size).toBe(1);
  expect(recorded()).not.toMatch(/pivot_root|capset|exec\.fifo/);
  const calls = lines.filter((line) => /^\d+ +\w+\(/.test(line)).length;
  expect(JSON.parse(stdout)).toEqual({ output: 'out', calls, endedBy: 'exit', status: 0 });
});

it('runs an image as its config says, or as its description does', () => {
  const { stdout, stderr } = trace('--image', 'app.tar');
  expect(stdout).toMatch(/^uid=41\(app\) gid=42/);
  expect(stderr).toContain('--user 41:42');
  const description = {
    name: 'app',
    tag: 'latest',
    options: '--rm -u 5 -e "A=b c"',
    args: `sh -c 'echo $A $PWD; id -u'`,
  };
  writeFileSync(file('app.json'), JSON.stringify(description));
  expect(trace('--image', 'app.json').stdout).toBe('b c /srv\n5\n');
});

it("probes from the container's own network", () => {
  const probe = 'busybox wget -qO- http://127.0.0.1:8080/';
  const server = ['busybox', 'httpd', '-f', '-p', '127.0.0.1:8080', '-h', '/srv'];
  const { status, stderr } = trace('--image', 'rootfs', '--probe', probe, '--', ...server);
  expect(status, stderr).toBe(0);
  expect(stderr).toContain('page\n');
  expect(recorded()).toContain('GET / HTTP');
});

it('stops a daemon at the end of the duration, and records its way out', () => {
  const daemon = `(trap 'echo bye; exit' TERM; while :; do sleep 0.1; done) & echo $!; wait`;
  const { status, stdout } = trace('--duration', '1.5', '--', 'sh', '-c', daemon);
  expect(status).toBe(0);
  expect(recorded()).toContain('"bye\\n"');
  expect(isRunning(parseInt(stdout))).toBe(false);
});

it('exits 1 when the workload or the probe fails, and keeps the trace', () => {
  expect(trace('--', 'sh', '-c', 'exit 3')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('status 3'),
  });
  expect(recorded()).toContain('exit_group(3)');
  const { status, stderr } = trace(
    '--probe',
    'exit 4',
    '--image',
    'rootfs',
    '--',
    'busybox',
    'nc',
    '-l',
    '-p',
    '80',
  );
  expect(status).toBe(1);
  expect(stderr).toContain('the probe exited with status 4');
});

it.each([
  ['keeps the trace of an open-ended recording', [], /^\d+ +execve/],
  ['leaves the old file after a timed one', ['--duration', '10m'], /^old$/],
])('on Ctrl-C cleans up, and %s', async (_, flags, contents) => {
  writeFileSync(file('out'), 'old');
  const command = ['--', 'busybox', 'sh', '-c', 'echo up; exec busybox sleep 600'];
  const args = ['trace', '-o', 'out', '--bundle', '.', ...flags, ...command];
  const { output, stop } = background('vkimg', args, cwd, env);
  await eventually(() => expect(output.stdout).toBe('up\n'));
  expect(await stop('SIGINT')).toBe(130);
  expect(recorded()).toMatch(contents);
});

it.each([
  [['--bundle', '.', '--', 'missing'], 'runc could not start it'],
  [['--', './not-a-program'], 'the workload did not start: ENOEXEC'],
])('writes nothing when %j does not start', (args, message) => {
  writeFileSync(file('not-a-program'), 'text', { mode: 0o755 });
  expect(trace(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(existsSync(file('out'))).toBe(false);
});
