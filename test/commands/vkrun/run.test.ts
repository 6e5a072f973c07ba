import { expect, it } from 'vitest';
import { jsonLines, tempDir, vkrun } from '../../support/cli.js';

function run(script: string, rest = '', flags: string[] = []) {
  const config = `process:\n  script: |\n${script.replace(/^/gm, '    ')}\n${rest}`;
  return vkrun(['run', '--config', 'ctr.yaml', ...flags], { cwd: tempDir({ 'ctr.yaml': config }) });
}

it('shows an allowed call and a denial by each layer in the example', () => {
  const { status, stdout, stderr } = vkrun(['run', '--config', 'examples/ctr.yaml', '--json']);
  const events = jsonLines(stdout);
  expect(events[1]).toMatchObject({ name: 'read', ret: 6, verdict: 'allow', data: 'hello\n' });
  expect(events[2]).toMatchObject({
    event: 'syscall',
    container: 'web',
    pid: 1,
    name: 'openat',
    ret: -1,
    errno: 'EACCES',
    verdict: 'deny',
    by: 'file',
    rule: 'examples/web.vki.yaml:9',
  });
  expect(new Set(events.flatMap(({ by }) => by ?? []))).toEqual(
    new Set(['file', 'syscall', 'capability']),
  );
  expect(events.at(-1)).toEqual({ event: 'exit', container: 'web', status: 0 });
  expect([status, stderr]).toEqual([0, '']);
});

it("exits with the container's status", () => {
  expect(run('exit_group(7)').status).toBe(7);
});

it('exits 159 when a denied call kills the container, and says what did not run', () => {
  const { status, stdout, stderr } = run(
    'getuid() = 0\ngetpid()',
    'vki: { syscalls: { allow: [read] } }',
  );
  expect(status).toBe(159);
  expect(stdout).toContain('killed by SIGSYS');
  expect(stderr).toMatch(/ctr.yaml:4: this line did not run/);
});

it('exits 1 on a missed expectation, and never takes one as an input', () => {
  const { status, stdout } = run('getpid() = 42');
  expect(status).toBe(1);
  expect(stdout).toMatch(/getpid\(\) = 1\n +expected 42 at ctr.yaml:3/);
});

it('does not let an unmodelled call meet an expectation of success', () => {
  const { status, stdout } = run('arch_prctl(ARCH_GET_FS, 0x1000) = 0', '', ['--json']);
  expect(jsonLines(stdout)[0]).toMatchObject({ ret: null, verdict: 'unmodelled', expected: '0' });
  expect(status).toBe(1);
});

it('prints a result beyond 2^53 as a string', () => {
  const { stdout } = run('creat("/f", 0600) = 3\nlseek(3, 9007199254740993, SEEK_SET)', '', [
    '--json',
  ]);
  expect(jsonLines(stdout)[1].ret).toBe('9007199254740993');
});

it("keeps a file's control characters off the terminal", () => {
  const { stdout } = run(
    'open("/f", O_RDONLY)\nread(3, "", 99)',
    'files:\n  /f: { content: "\\e[2J" }',
  );
  expect(stdout).not.toContain('\x1b');
  expect(stdout).toContain('[2J');
});

it('refuses to run machine code, and names the engine that can', () => {
  const cwd = tempDir({ 'ctr.yaml': 'process: { args: [/bin/sh] }' });
  const { status, stderr } = vkrun(['run', '--config', 'ctr.yaml'], { cwd });
  expect(status).toBe(2);
  expect(stderr).toContain('--engine runc');
});

it('an empty script draws a warning', () => {
  const cwd = tempDir({ 'ctr.yaml': 'process: { scriptFile: s }', s: '' });
  expect(vkrun(['run', '--config', 'ctr.yaml'], { cwd })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('no call in it'),
  });
});
