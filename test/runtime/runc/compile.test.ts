import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseDocument } from '../../../src/input/document.js';
import { formatOrigin, type Warning } from '../../../src/input/errors.js';
import { resolveInImage } from '../../../src/input/image/image.js';
import { readContainer } from '../../../src/runtime/container/config.js';
import { enforce } from '../../../src/runtime/runc/enforce.js';
import { blueprintOfBundle, blueprintOfSpec, runReal } from '../../../src/runtime/runc/engine.js';
import { withoutPrivilege } from '../../../src/runtime/runc/rootless.js';
import type { HostSupport } from '../../../src/runtime/runc/support.js';
import { tempDir } from '../../support/cli.js';

const HOST: HostSupport = {
  ...{ runtime: '/no/runtime', arch: 'x86_64', unshare: [], rootless: false },
  ...{ noAppArmor: 'there is none', lastSeccompCall: 450 },
  kernelFile: (path) => (path === '/proc/kallsyms' ? 'file' : 'other'),
};

const FILES = `files:
  /bin/app: { mode: "0755" }
  /etc/shadow:
  /etc/gshadow:
  /keys/a:
  /link: { symlink: etc }
`;

/** `text` starts at line 1. */
const blueprint = (text: string, process = 'args: [app]') =>
  blueprintOfSpec(
    readContainer(parseDocument(`${text}\nprocess: { ${process} }\n${FILES}`, 'ctr.yaml')),
  );
const compile = (vki: string, host = {}) =>
  enforce(blueprint(`vki: { version: 1,\n ${vki} }`), { ...HOST, ...host }, 'own');
const denying = (...rules: string[]) =>
  compile(`files: { rules: [${rules.map((rule) => `{ ${rule} }`).join(', ')}] }`);
const lines = (warnings: readonly Warning[]) =>
  warnings.map(
    ({ origin, message }) =>
      `${origin && formatOrigin({ ...origin, column: undefined })}: ${message}`,
  );

describe('a ctr.yaml', () => {
  it('gets namespaces of its own, and its process as written', () => {
    const process =
      'args: [app, x], env: [PATH=/bin, A=b], user: { uid: 5, gid: 6 }, noNewPrivileges: true';
    const { config } = blueprint('resources: { memory: 1MiB }', process);
    expect(config.linux.namespaces).toContainEqual({ type: 'network' });
    expect(config.linux.resources).toMatchObject({
      memory: { limit: 1048576 },
      devices: [{ allow: false }],
    });
    expect(config.process).toMatchObject({
      ...{ args: ['app', 'x'], env: ['PATH=/bin', 'A=b'], noNewPrivileges: true },
      user: { uid: 5, gid: 6, umask: 0o22 },
    });
  });

  it.each(['source: /', 'source: /, type: tmpfs, options: [rbind]'])(
    'never mounts a real path for { %s }',
    (mount) => {
      const { config, warnings } = blueprint(`mounts: [{ destination: /host, ${mount} }]`);
      expect(config.mounts?.at(-1)).toEqual({
        destination: '/host',
        type: 'tmpfs',
        source: 'tmpfs',
        options: ['mode=755'],
      });
      expect(lines(warnings)).toEqual([expect.stringMatching(/^ctr.yaml:1: .*empty volume/)]);
    },
  );

  it.each([
    ['mounts: [{ destination: /d, type: ext4, source: /dev/sda }]', undefined, /ctr.yaml:1.*ext4/],
    ['', 'script: "getpid()"', /give process.args/],
    ['', 'args: [ap]', /no program "ap"/],
  ])('is refused for %j %j', (text, process, message) => {
    expect(() => blueprint(text, process)).toThrow(message);
  });

  it('lays files through links without leaving the root', () => {
    const files = 'files: { /app: , /up: { symlink: ../../etc }, /up/new: { content: x } }';
    const { root } = blueprintOfSpec(
      readContainer(parseDocument(`${files}\nprocess: { args: [/app] }`, 'c')),
    );
    expect(String(resolveInImage({ root: root.tree }, '/etc/new')?.read())).toBe('x');
  });

  it('cannot be another user without root', () => {
    const { config, origin } = blueprint('', 'args: [app], user: { uid: 33 }');
    expect(() => withoutPrivilege(config, origin)).toThrow(
      'the id 33 exists only when run as root',
    );
  });
});

describe('a vKI', () => {
  it('becomes a filter and a bounding set, and names the baseline', () => {
    const { config, warnings, unenforced } = compile(
      'syscalls: { default: ENOSYS, allow: [uname] }, capabilities: [CAP_KILL, CAP_CHOWN], deniedCapabilities: [CAP_CHOWN]',
    );
    expect(config.linux.seccomp).toMatchObject({
      defaultAction: 'SCMP_ACT_ERRNO',
      defaultErrnoRet: 38,
    });
    expect(config.linux.seccomp?.syscalls?.[0]?.names).toEqual(
      expect.arrayContaining(['uname', 'execve']),
    );
    expect(config.process.capabilities).toEqual({
      bounding: ['CAP_KILL'],
      effective: ['CAP_KILL'],
      permitted: ['CAP_KILL'],
    });
    expect(lines(warnings).join()).toMatch(/baseline.*execve/);
    expect(unenforced).toEqual([]);
  });

  it('names what needs a virtual kernel, which does not stop the run', () => {
    const { warnings, unenforced } = compile(
      'scheduler: { policy: fifo }, memory: { thp: never }, isolate: [log]',
    );
    expect(warnings.map(({ message }) => message.split('"')[1])).toEqual([
      'scheduler',
      'memory',
      'isolate',
    ]);
    expect(unenforced).toEqual([]);
  });

  it.each([
    ['files: { default: deny }', {}, 'denying files by default'],
    ['network: { default: deny }', {}, 'denying network by default'],
    ['mounts: { default: deny }', {}, 'denying mounts by default'],
    ['syscalls: { default: kill }', { noSeccomp: 'there is none' }, 'need seccomp'],
    [
      'syscalls: { default: allow, rules: [{ names: [mseal], action: EPERM }] }',
      {},
      'may not know mseal',
    ],
    [
      'capabilities: [CAP_SYS_ADMIN], files: { rules: [{ path: /etc/shadow, deny: rw }] }',
      {},
      'CAP_SYS_ADMIN',
    ],
  ])('has %s named as unenforced', (vki, host, message) => {
    expect(lines(compile(vki, host).unenforced)).toEqual([
      expect.stringMatching(`^ctr.yaml:2: .*${message}`),
    ]);
  });

  it('stops the run before anything is started', async () => {
    const run = runReal(blueprint('vki: { version: 1,\n files: { default: deny } }'), HOST);
    await expect(run).rejects.toThrow(/^ctr.yaml:2.*cannot enforce this rule.*--allow-unenforced/);
  });

  it('is refused for another architecture', () => {
    expect(() => compile('arch: aarch64')).toThrow('is a policy for aarch64');
  });

  it('goes to AppArmor where the host has it', () => {
    const vki = 'files: { rules: [{ path: "/**.key", deny: r }] }';
    const { config, apparmor, unenforced } = compile(vki, { noAppArmor: undefined });
    expect(config.process.apparmorProfile).toBe('own');
    expect(apparmor).toMatch(/^profile own [^]*deny .*key"? r,/);
    expect(unenforced).toEqual([]);
  });
});

describe('without AppArmor', () => {
  it('mounts stand in for the rules that they match', () => {
    const { config, unenforced } = denying(
      'path: "/etc/{,g}shadow", deny: r',
      'path: "/etc/{,g}shadow", deny: w',
      'path: "/keys/**", deny: rw',
      'path: "/bin/**", deny: wl',
      'path: /proc/kallsyms, deny: rw',
    );
    expect(unenforced).toEqual([]);
    const sealed = config.mounts?.filter(({ source }) => source === '/dev/null');
    expect(sealed?.map(({ destination }) => destination)).toEqual(['/etc/shadow', '/etc/gshadow']);
    expect(config.linux.maskedPaths?.slice(-2)).toEqual(['/keys', '/proc/kallsyms']);
    expect(config.linux.readonlyPaths?.at(-1)).toBe('/bin');
  });

  it.each([
    ['path: /etc/shadow, deny: r', 'only w, or r and w'],
    ['path: /etc/shadow, deny: wk', 'only w, or r and w'],
    ['path: /bin/app, deny: x', 'only w, or r and w'],
    ['path: "/bin/**", deny: rw', 'refuse to execute'],
    ['path: "/etc/*", deny: rw', 'only one file'],
    ['path: "/**", deny: w', 'only one file'],
    ['path: /etc/shadow, deny: rw, owner: true', 'owners'],
    ['path: /etc/later, deny: rw', 'has no file'],
    ['path: /link/shadow, deny: rw', 'without a link'],
    ['path: /dev/shm/a, deny: rw', 'on the mount at /dev/shm'],
    ['path: "/sys/fs/**", deny: w', '/sys/fs/cgroup is a mount of its own'],
    ['path: /proc/self/mem, deny: rw', 'not a fixed file'],
  ])('{ %s } is not enforced', (rule, cause) => {
    expect(lines(denying(rule).unenforced)).toEqual([
      expect.stringMatching(`^ctr.yaml:2: .*${cause}`),
    ]);
  });
});

it("stacks a vKI on a bundle's own filter, and keeps out of its cgroup", async () => {
  const config = {
    ...{
      ociVersion: '1.0.2',
      root: { path: 'root' },
      annotations: { 'org.vkernel.vki': 'vki.yaml' },
    },
    process: { args: ['app'], cwd: '/' },
    mounts: [{ destination: '/data', source: 'data', options: ['bind'] }],
    linux: {
      cgroupsPath: '/shared',
      personality: { domain: 'LINUX32' },
      seccomp: {
        defaultAction: 'SCMP_ACT_ERRNO',
        syscalls: [{ names: ['execve', 'sync', 'uname'], action: 'SCMP_ACT_ALLOW' }],
      },
    },
  };
  const folder = tempDir({
    ...{ 'config.json': JSON.stringify(config), 'root/app': '' },
    'vki.yaml': 'version: 1\nsyscalls: { default: EPERM, allow: [uname, mount] }',
  });
  const { linux, mounts, process } = enforce(await blueprintOfBundle(folder), HOST, 'own').config;
  const allowed = linux.seccomp?.syscalls?.filter(({ action }) => action === 'SCMP_ACT_ALLOW');
  expect(allowed?.flatMap(({ names }) => names)).toEqual(['execve', 'uname']);
  expect(linux).toMatchObject({ cgroupsPath: undefined, personality: { domain: 'LINUX32' } });
  expect(mounts?.[0]?.source).toBe(join(folder, 'data'));
  expect(process.capabilities).toEqual({ bounding: [] });
});
