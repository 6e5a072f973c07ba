/** Real traces, recorded by strace in a runc container, through minimize, check and report. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { tempDir, vkimg } from '../../support/cli.js';

const TRACES = {
  nginx: 'examples/traces/nginx.strace',
  redis: 'test/fixtures/traces/redis.strace.gz',
  pwgen: 'test/fixtures/traces/pwgen.strace.gz',
};
const folder = tempDir();

function policyFor(name: keyof typeof TRACES) {
  const path = join(folder, `${name}.vki.yaml`);
  if (!existsSync(path)) expect(vkimg(['minimize', TRACES[name], '-o', path]).status).toBe(0);
  return path;
}

it.each([
  ['nginx', ['CAP_CHOWN', 'CAP_DAC_OVERRIDE', 'CAP_SETGID', 'CAP_SETUID', 'CAP_NET_BIND_SERVICE']],
  ['redis', ['CAP_DAC_OVERRIDE']],
  ['pwgen', []],
] as const)('%s gets exactly its calls, and passes its own check', (name, capabilities) => {
  const traced = readFileSync(`test/fixtures/traces/${name}.syscalls`, 'utf8').trim().split('\n');
  const allow = [
    ...new Set([...traced, 'exit', 'exit_group', 'rt_sigreturn', 'restart_syscall']),
  ].sort();
  expect(parse(readFileSync(policyFor(name), 'utf8'))).toEqual({
    version: 1,
    syscalls: { default: 'ENOSYS', allow },
    capabilities,
  });
  expect(vkimg(['check', '--strict', policyFor(name), TRACES[name]])).toMatchObject({
    status: 0,
    stderr: '',
  });
});

it('prints the same vKI as JSON, from standard input', () => {
  const { stdout } = vkimg(['minimize', '--json', '-'], { input: readFileSync(TRACES.nginx) });
  expect(JSON.parse(stdout)).toEqual(parse(readFileSync(policyFor('nginx'), 'utf8')));
});

it("fails Redis against nginx's policy", () => {
  const { status, stdout } = vkimg(['check', policyFor('nginx'), TRACES.redis]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^ +clone3 +ENOSYS +4 calls +\S+redis.strace.gz:908 /m);
});

it('makes no policy of a trace without calls', () => {
  const output = join(folder, 'none.yaml');
  expect(vkimg(['minimize', '-', '-o', output], { input: 'hello\n' }).status).toBe(2);
  expect(existsSync(output)).toBe(false);
});

it('reports the surface before and after', () => {
  const { families, capabilities, check } = JSON.parse(
    vkimg(['report', '--json', policyFor('nginx'), TRACES.nginx]).stdout,
  );
  const syscalls = families.flatMap((family: { syscalls: unknown[] }) => family.syscalls);
  expect(syscalls).toContainEqual(
    expect.objectContaining({ name: 'chown', after: 'allowed', calls: 5 }),
  );
  expect(syscalls).toContainEqual(
    expect.objectContaining({ name: 'ptrace', before: 'allowed', after: 'refused' }),
  );
  expect(capabilities).toContainEqual({ name: 'CAP_NET_RAW', before: true, after: false });
  expect(check.ok).toBe(true);
});

it("keeps a trace's text from becoming markup, and fetches nothing", () => {
  const input = 'chown("/<script>alert(1)</script>\\"><img src=x>", 1, 1) = 0\n';
  const { stdout } = vkimg(['report', policyFor('pwgen'), '-'], { input });
  expect(stdout).toContain('&lt;script&gt;alert(1)');
  expect(stdout).not.toMatch(/<(script|img|link)|url\(|https?:/);
});

it('does not write its result over an input', () => {
  const trace = 'getpid() = 1\n';
  const cwd = tempDir({ 'a.strace': trace, 'p.yaml': '{}' });
  for (const args of [
    ['minimize', 'a.strace', '-o', './a.strace'],
    ['trace', '--config', 'p.yaml', '-o', 'p.yaml'],
    ['report', 'p.yaml', 'a.strace', '-o', 'a.strace'],
    ['export', 'p.yaml', '--format', 'seccomp', '-o', 'p.yaml'],
  ]) {
    const { status, stderr } = vkimg(args, { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining('is an input too')]);
  }
  expect(readFileSync(join(cwd, 'a.strace'), 'utf8')).toBe(trace);
});
