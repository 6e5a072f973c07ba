import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parseDocument } from '../../../src/input/document.js';
import { loadContainer, readContainer } from '../../../src/runtime/container/config.js';
import { Host } from '../../../src/runtime/host.js';
import { tempDir } from '../../support/cli.js';
import { drive, runScript } from '../../support/container.js';

const read = (text: string) => readContainer(parseDocument(text, 'ctr.yaml')).spec;

it.each([
  ['0640', 0o640],
  ['"0640"', 0o640],
  ['0o640', 0o640],
  ['640', 0o640],
  ['1777', 0o1777],
  ['"4755"', 0o4755],
])('reads mode: %s as octal', (mode, bits) => {
  expect(read(`files:\n  /f: { mode: ${mode} }`).files[0]!.mode & 0o7777).toBe(bits);
});

it.each([
  ['files:\n  /f: { mode: 420 }', /ctr.yaml:2.*decimal.*"0644"/],
  ['files:\n  /f: { mode: 0689 }', /ctr.yaml:2.*not octal/],
  ['files:\n  etc/f: {}', /ctr.yaml:2.*absolute/],
  ['files:\n  /f: {}\n  /./f: {}', /ctr.yaml:3.*twice/],
  ['files:\n  /d: { type: dir, content: x }', /ctr.yaml:2.*no content/],
  ['proces: {}', /ctr.yaml:1.*"process"/],
  ['id: ../x', /ctr.yaml:1.*not a container id/],
  ['process:\n  script: getpid()\n  replay: t', /ctr.yaml:3.*not both/],
  ['process:\n  script: |\n    getpid()\n    getpdi()', /ctr.yaml:4.*getpid/],
  ['process:\n  script: open("/", O_RDONLYY)', /ctr.yaml:2.*O_RDONLY"/],
  ['process:\n  scriptFile: nowhere', /ctr.yaml:2.*nowhere/],
  ['vki:\n  capabilities: [CAP_CHWON]', /ctr.yaml:2.*CAP_CHOWN/],
  ['sysctls:\n  vm.overcommit_memory: 1', /ctr.yaml:2.*not in a separate kernel namespace/],
])('refuses %j', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

it('leaves nothing behind when a container cannot be set up', () => {
  const host = new Host();
  expect(() => host.create(read('files:\n  /f: {}\n  /f/g: {}'))).toThrow(/ctr.yaml:3.*ENOTDIR/);
  expect(host.kernel.init.pidNamespace.tasks.size).toBe(1);
  expect(host.kernel.rootCgroup.children.size).toBe(0);
  expect(host.containers.size).toBe(0);
});

it('lays files over an image, and never writes to the image', async () => {
  const folder = tempDir({
    'root/etc/motd': 'image\n',
    'root/etc/issue': 'image\n',
    'ctr.yaml': 'rootfs: root\nfiles:\n  /etc/issue: { content: mine }',
  });
  const script = `
    open("/etc/motd", O_RDWR) = 3
    read(3, "", 99) = 6
    write(3, "more", 4) = 4
    open("/etc/issue", O_RDONLY) = 4
    read(4, "", 99) = 4`;
  for (let round = 0; round < 2; round++) {
    const { spec } = await loadContainer(join(folder, 'ctr.yaml'));
    const calls = drive(new Host().create(spec)).run(script);
    expect(calls.flatMap(({ data }) => data ?? [])).toEqual(['image\n', 'mine']);
  }
});

it("masks Docker's paths, and makes its read-only ones so", () => {
  runScript(`
    open("/proc/kcore", O_RDONLY) = 3
    read(3, "", 10) = 0
    access("/sys/firmware/acpi", F_OK) = -1 ENOENT
    open("/proc/sysrq-trigger", O_WRONLY) = -1 EROFS
    open("/proc/sys/kernel/core_pattern", O_WRONLY) = -1 EROFS
    mkdir("/sys/fs/cgroup/x", 0755) = -1 EROFS
    mknod("/sda", S_IFBLK|0600, makedev(8, 0)) = 0
    open("/sda", O_RDONLY) = -1 EPERM`);
});

it('keeps a read-only root apart from its writable mounts', () => {
  runScript(
    'mkdir("/x", 0755) = -1 EROFS\nmkdir("/tmp/x", 0755) = 0\nmkdir("/ro/x", 0755) = -1 EROFS',
    {
      readonlyRoot: true,
      mounts: [{ destination: '/tmp' }, { source: '/srv', destination: '/ro', options: ['ro'] }],
    },
  );
});
