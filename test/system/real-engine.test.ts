/** `vkrun run --engine runc`, with busybox as the program. */
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { documentOf } from '../../src/input/document.js';
import { containerFromDocument } from '../../src/runtime/container/config.js';
import { blueprintOfSpec, probeHost, runReal } from '../../src/runtime/runc/engine.js';
import { binaryPath, jsonLines, tempDir, vkrun } from '../support/cli.js';
import {
  background,
  eventually,
  isRunning,
  listing,
  makeRootfs,
  privateTmp,
} from '../support/real.js';

const outside = tempDir({ 'host-file': 'of the host\n' });
const cwd = tempDir({
  'rootfs/etc/shadow': 'secret\n',
  'rootfs/srv/page': 'page\n',
  'rootfs/keys/a': 'a',
});
const rootfs = join(cwd, 'rootfs');
const { env, leftovers } = privateTmp();
let untouched: string;

beforeAll(() => {
  makeRootfs(rootfs, 'busybox');
  symlinkSync(outside, join(rootfs, 'out'));
  execFileSync('tar', ['-cf', 'rootfs.tar', '-C', 'rootfs', '.'], { cwd });
  untouched = listing(rootfs) + listing(outside);
});

afterEach(() => {
  vi.unstubAllEnvs();
  expect(leftovers()).toEqual([]);
  expect(listing(rootfs) + listing(outside)).toBe(untouched);
});

const shell = (script: string) => ({ args: ['busybox', 'sh', '-c', script] });

function flagsFor(script: string, config = {}) {
  const text = JSON.stringify({ rootfs: 'rootfs', process: shell(script), ...config }, null, 1);
  writeFileSync(join(cwd, 'ctr.json'), text);
  return ['run', '--engine', 'runc', '--config', 'ctr.json'];
}

const run = (script: string, config = {}, ...flags: string[]) =>
  vkrun([...flagsFor(script, config), ...flags], { cwd, env, input: 'input\n' });

const fileRules = (...rules: object[]) => ({ version: 1, files: { rules } });

it('passes on input, output and the exit status', () => {
  expect(run('cat; echo error > /dev/stderr; exit 7')).toEqual({
    status: 7,
    stdout: 'input\n',
    stderr: 'error\n',
  });
});

it('ends an endless program when nobody reads its events', () => {
  const args = [
    process.execPath,
    binaryPath('vkrun'),
    ...flagsFor('while :; do echo x; done'),
    '--json',
  ];
  const pipeline = 'timeout 60 "$@" | head -n 2; exit "${PIPESTATUS[0]}"';
  const options = { cwd, env: { ...process.env, ...env } };
  expect(spawnSync('bash', ['-c', pipeline, 'bash', ...args], options).status).toBe(141);
});

it('exits 159 when a denied call kills the program', () => {
  const vki = {
    version: 1,
    syscalls: { default: 'allow', rules: [{ names: ['chroot'], action: 'kill' }] },
  };
  expect(run('exec busybox chroot /', { vki }).status).toBe(159);
});

it.each(['rootfs', 'rootfs.tar'])(
  'lays files over %s and writes to neither it nor the host',
  (rootfs) => {
    const files = {
      '/out/host-file': { content: 'laid\n' },
      '/srv/own': { content: 'own\n', mode: '0640', uid: 7 },
      '/srv/pipe': { type: 'fifo' },
      '/volume/seed': { content: 'seed\n' },
    };
    const mounts = [{ source: outside, destination: '/volume' }];
    const script = `cat /out/host-file /srv/page /volume/*; stat -c '%a %u %F' /srv/own /srv/pipe
    echo new > /volume/host-file; rm -r /etc /srv`;
    const { stdout, stderr } = run(script, { rootfs, files, mounts });
    expect(stdout).toBe('laid\npage\nseed\n640 7 regular file\n644 0 fifo\n');
    expect(stderr).toContain('/volume is an empty volume here');
  },
);

it('enforces plain file rules, with mounts where there is no AppArmor', () => {
  const exact = [
    { path: '/etc/shadow', deny: 'rw' },
    { path: '/srv/**', deny: 'w' },
    { path: '/keys/**', deny: 'rw' },
  ];
  const { stdout, stderr } = run('cat /etc/shadow /keys/a /srv/page; touch /srv/new', {
    vki: fileRules(...exact),
  });
  expect(stdout).toBe('page\n');
  expect(stderr).toMatch(/shadow.*Permission denied/);
  expect(stderr).toMatch(/new.*(Read-only|Permission denied)/);
});

it('runs nothing under a rule that it cannot enforce, unless that is accepted', () => {
  const runtime = script('plain-runtime', '[ "$1" = --version ] && echo plain || exec runc "$@"');
  const config = { vki: { version: 1, syscalls: { default: 'EPERM' } } };
  const refused = run('echo ran', config, '--runtime', runtime);
  expect(refused).toMatchObject({ status: 2, stdout: '' });
  expect(refused.stderr).toMatch(/ctr\.json:\d+.*not enforced: syscall rules need seccomp/);
  const accepted = run('echo ran', config, '--runtime', runtime, '--allow-unenforced');
  expect(accepted).toMatchObject({ status: 0, stdout: 'ran\n' });
  expect(accepted.stderr).toContain('not enforced');
});

it('passes on signals', async () => {
  const flags = flagsFor(
    'trap "echo usr1" USR1; trap "exit 3" TERM; echo up; while :; do sleep 0.05; done',
  );
  const { output, signal, stop } = background('vkrun', flags, cwd, env);
  await eventually(() => expect(output.stdout).toBe('up\n'));
  signal('SIGUSR1');
  await eventually(() => expect(output.stdout).toBe('up\nusr1\n'));
  expect(await stop('SIGTERM')).toBe(3);
});

it('ends on Ctrl-C a program that, as pid 1, would not get it', async () => {
  const flags = [...flagsFor('exec busybox sleep 600'), '--pid-file', 'pid'];
  const { stop } = background('vkrun', flags, cwd, env);
  const pid = await eventually(() => Number(readFileSync(join(cwd, 'pid'), 'utf8')));
  await eventually(() =>
    expect(readFileSync(`/proc/${pid}/cmdline`, 'utf8')).toMatch(/^busybox\0sleep/),
  );
  expect(await stop('SIGINT')).toBe(130);
  expect(isRunning(pid)).toBe(false);
});

it('gives output as events under --json', () => {
  expect(jsonLines(run('echo one', {}, '--json').stdout)).toEqual([
    { event: 'start', container: 'ctr', hostPid: expect.any(Number) },
    { event: 'output', container: 'ctr', line: 'one' },
    { event: 'exit', container: 'ctr', status: 0 },
  ]);
});

it('tells a runtime that failed from a program that did', () => {
  const { status, stderr } = run('true', { sysctls: { 'net.ipv4.no_such_thing': 1 } });
  expect(status).toBe(2);
  expect(stderr).toMatch(/ctr\.json: runc could not start it: .*no_such_thing/);
});

it('runs in a user namespace where it may not mount', () => {
  const flags = flagsFor('cat /proc/self/uid_map /etc/shadow', {
    vki: fileRules({ path: '/etc/shadow', deny: 'rw' }),
  });
  const { stdout, stderr } = spawnSync(
    'setpriv',
    ['--bounding-set=-sys_admin', process.execPath, binaryPath('vkrun'), ...flags],
    { cwd, env: { ...process.env, ...env }, encoding: 'utf8' },
  );
  expect(stdout.trim().split(/\s+/), stderr).toEqual(['0', '0', '1']);
  expect(stderr).toMatch(/shadow.*Permission denied/);
});

it("runs a bundle with its own mounts, under the annotation's vKI", () => {
  execFileSync('runc', ['spec'], { cwd });
  const config = JSON.parse(readFileSync(join(cwd, 'config.json'), 'utf8'));
  config.process.args = shell(
    'cat /mnt/host-file; grep CapBnd /proc/self/status; sync; uname',
  ).args;
  config.mounts.push({ destination: '/mnt', source: outside, options: ['bind', 'ro'] });
  config.annotations = { 'org.vkernel.vki': 'bundle.vki.yaml' };
  writeFileSync(join(cwd, 'config.json'), JSON.stringify(config));
  writeFileSync(
    join(cwd, 'bundle.vki.yaml'),
    'version: 1\ncapabilities: [CAP_KILL, CAP_CHOWN]\nsyscalls: { default: allow, rules: [{ names: [sync], action: kill }] }',
  );
  const { stdout, stderr } = vkrun(['run', '--engine', 'runc', '--bundle', cwd], { env });
  // CAP_KILL is bit 5. `runc spec` does not grant CAP_CHOWN.
  expect(stdout).toBe('of the host\nCapBnd:\t0000000000000020\nLinux\n');
  expect(stderr).toContain('Bad system call');
});

function script(name: string, body: string) {
  const path = join(cwd, name);
  writeFileSync(path, `#!/bin/sh\n${body}\n`);
  chmodSync(path, 0o755);
  return path;
}

/** No kernel is asked: the parser only compiles the profile, and the runtime only shows its config. */
describe('with a mock of a host that has AppArmor', () => {
  const log = join(cwd, 'calls');

  async function runMocked(parser: string, runtime: string) {
    writeFileSync(log, '');
    script('apparmor_parser', `echo "$2 $(head -n 1 "$3")" >> ${log}\n${parser}`);
    const host = {
      ...(await probeHost()),
      noAppArmor: undefined,
      runtime: script('mock', runtime),
    };
    vi.stubEnv('PATH', `${cwd}:${process.env.PATH}`);
    vi.stubEnv('TMPDIR', env.TMPDIR);
    const config = {
      rootfs,
      process: shell('true'),
      vki: fileRules({ path: '/**.key', deny: 'r' }),
    };
    return runReal(blueprintOfSpec(await containerFromDocument(documentOf(config, 'ctr'))), host);
  }

  const COMPILE = '/usr/sbin/apparmor_parser --skip-kernel-load --skip-cache --quiet "$3"';
  const LOADED =
    /^--add profile (vkernel-\S+) .*\n(?:.*"apparmorProfile":"\1".*\n)?--remove profile \1 .*\n$/;

  it('loads a profile of its own before the run, and unloads it afterwards', async () => {
    expect(
      await runMocked(
        COMPILE,
        `echo "$(cat config.json)" | tr -d '\\\\\\n' >> ${log}; echo >> ${log}; echo $$ > pid`,
      ),
    ).toBe(0);
    expect(readFileSync(log, 'utf8')).toMatch(LOADED);
    expect(readFileSync(log, 'utf8')).toContain('apparmorProfile');
  });

  it('unloads it when the runtime fails', async () => {
    await expect(runMocked(COMPILE, 'exit 1')).rejects.toThrow('could not start it');
    expect(readFileSync(log, 'utf8')).toMatch(LOADED);
  });

  it('runs nothing when the profile is not taken', async () => {
    await expect(runMocked('echo no; exit 1', `touch ${cwd}/ran`)).rejects.toThrow(
      'did not take the profile: no',
    );
    expect(existsSync(join(cwd, 'ran'))).toBe(false);
  });
});
