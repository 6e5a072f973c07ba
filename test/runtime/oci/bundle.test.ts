import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentOf } from '../../../src/input/document.js';
import { Host } from '../../../src/runtime/host.js';
import { loadBundle } from '../../../src/runtime/oci/bundle.js';
import { stackPolicies } from '../../../src/runtime/oci/stack-policies.js';
import { policyFromDocument } from '../../../src/vki/config/load.js';
import { strictness } from '../../../src/vki/policy/action.js';
import type { Policy } from '../../../src/vki/policy/policy.js';
import { compileSyscalls, decideSyscall } from '../../../src/vki/policy/syscalls.js';
import { drive } from '../../support/container.js';
import { bundle, bundleDir } from '../../support/state.js';

const start = async (...args: [object?, object?]) =>
  drive(new Host().create((await bundle('c', ...(args as []))).spec));

test("a bundle's settings take effect", async () => {
  const kill = ['CAP_KILL'];
  const { run } = await start(
    {
      root: { path: 'rootfs', readonly: true },
      hostname: 'box',
      mounts: ['proc', 'dev', 'tmp'].map((name) => ({
        destination: name,
        type: name === 'proc' ? name : 'tmpfs',
      })),
      process: {
        user: { uid: 0, gid: 5, umask: 0o077 },
        capabilities: { bounding: kill, permitted: kill, effective: kill, ambient: null },
        rlimits: [{ type: 'RLIMIT_NOFILE', soft: 6, hard: 6 }],
      },
      linux: {
        maskedPaths: ['/etc/masked'],
        readonlyPaths: ['/proc/sys'],
        sysctl: { 'net.ipv4.ip_unprivileged_port_start': '80' },
      },
      annotations: { 'org.vkernel.vki': 'v.yaml' },
    },
    {
      'rootfs/etc/masked': 'hidden',
      'rootfs/etc/key': '',
      'v.yaml': 'version: 1\nfiles: { rules: [{ path: /etc/key, deny: r }] }',
    },
  );
  const calls = run(`uname({}) = 0
    getgid() = 5
    umask(0) = 63
    mkdir("/x", 0755) = -1 EROFS
    mkdir("/tmp/x", 0755) = 0
    chown("/tmp/x", 1, 1) = -1 EPERM
    open("/etc/key", O_RDONLY) = -1 EACCES
    open("/proc/sys/net/core/somaxconn", O_WRONLY) = -1 EROFS
    open("/etc/masked", O_RDONLY) = 3
    read(3, "", 9) = 0
    socket(AF_INET, SOCK_STREAM, 0) = 4
    bind(4, {sa_family=AF_INET, sin_port=htons(80), sin_addr=inet_addr("0.0.0.0")}, 16) = 0
    dup(0) = 5
    dup(0) = -1 EMFILE`);
  expect(calls[0]?.out).toMatchObject({ 0: { nodename: 'box' } });
});

test("with id mappings, its root is not the host's", async () => {
  const mappings = [{ containerID: 0, hostID: 1000, size: 10 }];
  const namespaces = ['pid', 'mount', 'user'].map((type) => ({ type }));
  const { run, container } = await start({
    linux: { namespaces, uidMappings: mappings, gidMappings: mappings },
  });
  run('getuid() = 0\nmkdir("/x", 0755) = -1 EACCES');
  expect(container.init.cred.euid).toBe(1000);
});

const nofile = { type: 'RLIMIT_NOFILE', soft: 1, hard: 1 };

test.each([
  [{ windows: {} }, 'Windows'],
  [{ ociVersion: '2.0.0' }, 'ociVersion must be a version'],
  [{ root: { path: 'nowhere' } }, 'nowhere: no such file'],
  [{ process: { cwd: 'tmp' } }, 'must be an absolute path'],
  [{ process: { args: [] } }, 'process.args'],
  [{ process: { rlimits: [nofile, nofile] } }, 'RLIMIT_NOFILE is given twice'],
  [{ linux: { namespaces: [{ type: 'pid' }, { type: 'pid' }] } }, 'pid namespace is given twice'],
  [{ linux: { sysctl: { 'vm.swappiness': '1' } } }, 'not in a separate kernel namespace'],
  [{ linux: { namespaces: [], sysctl: { 'net.core.somaxconn': '1' } } }, 'would change the host'],
  [{ hooks: { poststop: [{ path: '/bin/true', timeout: 0 }] } }, 'timeout'],
  [{ annotations: { 'org.vkernel.vki': 'lost.yaml' } }, 'lost.yaml: no such file'],
])('%j is refused at its line', async (config, message) => {
  const error = await bundle('c', config).catch((thrown: unknown) => thrown);
  expect(error).toMatchObject({
    message: expect.stringContaining(message),
    origin: { line: expect.any(Number) },
  });
});

test('what is not modelled is warned about, and unknown keys are ignored', async () => {
  const { warnings } = await bundle('c', {
    future: 1,
    process: { capabilities: { bounding: ['CAP_KIL'] } },
    mounts: [{ destination: '/m', type: 'ext4' }],
    linux: { resources: { pids: { limit: 5 } } },
    annotations: { 'org.vkernel.vk': 'x' },
  });
  const words = ['CAP_KILL', 'ext4', 'linux.resources.pids', 'org.vkernel.vki'];
  expect(warnings.map(({ message }) => message)).toEqual(
    words.map((word) => expect.stringContaining(word)),
  );
});

test('stacked policies give each call the stricter of their two verdicts', () => {
  const action = fc.constantFrom('allow', 'log', 'EPERM', 'kill');
  const condition = fc.record({
    index: fc.nat(1),
    op: fc.constantFrom('eq', 'ne', 'lt'),
    value: fc.nat(2),
  });
  const rule = fc.record({
    names: fc.subarray(['read', 'write'], { minLength: 1 }),
    action,
    args: fc.array(condition, { maxLength: 1 }),
  });
  const policy = fc
    .record({ default: action, rules: fc.array(rule, { maxLength: 3 }) })
    .map((syscalls) => policyFromDocument(documentOf({ version: 1, syscalls }, 'v')).policy);
  fc.assert(
    fc.property(
      policy,
      policy,
      fc.constantFrom('read', 'write', 'close'),
      fc.nat(2),
      fc.nat(2),
      (a, b, name, x, y) => {
        const verdict = (each: Policy) =>
          strictness(decideSyscall(compileSyscalls(each)(name), (n) => BigInt(n ? y : x)).action);
        expect(verdict(stackPolicies(a, b))).toBe(Math.max(verdict(a), verdict(b)));
      },
    ),
    { seed: 1, numRuns: 100 },
  );
});

const tmpfs = (destination: string, ...options: string[]) => ({
  destination,
  type: 'tmpfs',
  options,
});

test('the default devices are there without a mount at /dev', async () => {
  const { run } = await start({ mounts: [] });
  const calls = run(`open("/dev/zero", O_RDONLY) = 3
    read(3, "", 4) = 4
    readlink("/dev/ptmx", "", 99)`);
  expect(calls[2]?.data).toBe('pts/ptmx');
});

test('a tmpfs has the mode of the directory that it covers, unless it names one', async () => {
  const mounts = [tmpfs('/a'), tmpfs('/b', 'mode=700'), tmpfs('/new')];
  const folder = bundleDir({ mounts }, { 'rootfs/a/x': '', 'rootfs/b/x': '' });
  for (const name of ['a', 'b']) chmodSync(join(folder, 'rootfs', name), 0o750);
  const { run } = drive(new Host().create((await loadBundle(folder, 'c')).spec));
  expect(run('stat("/a", {})\nstat("/b", {})\nstat("/new", {})')).toMatchObject(
    [0o40750, 0o40700, 0o41777].map((st_mode) => ({ out: { 1: { st_mode } } })),
  );
});

test('only a recursive option reaches the mounts beneath a bind mount', async () => {
  const bind = (destination: string, option: string) => ({
    destination,
    source: '/dev',
    options: ['rbind', option],
  });
  const { run } = await start({
    mounts: [bind('/a', 'ro'), bind('/b', 'rro'), bind('/c', 'rnodev')],
  });
  run(`mkdir("/a/x", 0755) = -1 EROFS
    mkdir("/a/shm/x", 0755) = 0
    mkdir("/b/shm/y", 0755) = -1 EROFS
    open("/c/null", O_RDONLY) = -1 EACCES`);
});

test('leave to make any device node is no leave to open one', async () => {
  const devices = [{ path: '/dev/sda', type: 'b', major: 8, minor: 0 }];
  const resources = { devices: [{ allow: false }, { allow: true, type: 'b', access: 'm' }] };
  (await start({ linux: { devices, resources } })).run('open("/dev/sda", O_RDONLY) = -1 EPERM');
});

test.each([
  [{ mounts: [tmpfs('/a', 'noexce')] }, 'did you mean "noexec"'],
  [
    { linux: { devices: [{ path: '/bin/app', type: 'c', major: 1, minor: 3 }] } },
    '/bin/app exists',
  ],
  [{ process: { env: ['HOME'] } }, 'NAME=VALUE'],
])('%j cannot be set up', async (config, message) => {
  await expect(start(config)).rejects.toThrow(message);
});

test.each([
  [{ process: { capabilities: { effective: ['CAP_KILL'] } } }, 'not permitted: CAP_KILL'],
  [{ linux: { namespaces: ['pid', 'mount', 'user'].map((type) => ({ type })) } }, 'uidMappings'],
  [{ mounts: [tmpfs('/a', 'tmpcopyup')] }, 'starts empty'],
])('%j, which runc treats otherwise, draws a warning', async (config, words) => {
  const { warnings } = await bundle('c', config);
  expect(warnings).toMatchObject([{ message: expect.stringContaining(words) }]);
});
