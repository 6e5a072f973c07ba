import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempDir } from '../../support/cli.js';
import { PRIVILEGED } from '../../support/privileged.js';
import { lastingHost } from '../../support/state.js';

const VOLUME = { mounts: [{ source: '/srv', destination: '/data' }] };
const GUARDED = {
  ...VOLUME,
  vki: { version: 1, files: { rules: [{ path: '/data/secret', deny: 'r' }] } },
} as const;

test("a stored container's denial follows a file that a neighbour makes and renames", async () => {
  const { host, launch, exec } = lastingHost();
  await launch('a', GUARDED);
  await launch('twin', GUARDED);
  await launch('b', VOLUME);
  await exec('b', 'creat("/data/secret", 0644) = 3\nwrite(3, "key", 3) = 3');
  await exec('b', 'rename("/data/secret", "/data/plain") = 0\nopen("/data/plain", O_RDONLY) = 3');
  await exec('a', 'open("/data/plain", O_RDONLY) = -1 EACCES');
  await host.delete('a', { force: true });
  expect(host.inspect().vkm.hostInodeBits).toEqual({ file: 1, directory: 1 });
  await exec('twin', 'open("/data/plain", O_RDONLY) = -1 EACCES');
  await host.delete('twin', { force: true });
  expect(host.inspect().vkm.hostInodeBits).toEqual({ file: 0, directory: 0 });
});

test('open files, locks, FIFOs and sockets on a volume reach across commands', async () => {
  const { host, launch, exec } = lastingHost();
  const address = '{sa_family=AF_UNIX, sun_path="/data/sock"}, 110';
  const script = `open("/data/f", O_RDWR|O_CREAT, 0644) = 3
    flock(3, LOCK_EX) = 0
    mknod("/data/fifo", S_IFIFO|0666, 0) = 0
    open("/data/fifo", O_RDWR) = 4
    socket(AF_UNIX, SOCK_STREAM, 0) = 5
    bind(5, ${address}) = 0
    listen(5, 1) = 0`;
  await launch('a', { ...VOLUME, process: { script } });
  await launch('b', VOLUME);
  await exec(
    'b',
    `[pid 1] open("/data/f", O_RDWR) = 3
    [pid 1] flock(3, LOCK_EX|LOCK_NB) = -1 EAGAIN
    [pid 1] write(3, "one", 3) = 3
    unlink("/data/f") = 0
    open("/data/fifo", O_WRONLY|O_NONBLOCK) = 3
    write(3, "two", 3) = 3
    socket(AF_UNIX, SOCK_STREAM, 0) = 4
    connect(4, ${address}) = 0
    write(4, "three", 5) = 5`,
  );
  const calls = await exec(
    'a',
    '[pid 1] accept(5, NULL, NULL) = 6\n' +
      [3, 4, 6].map((fd) => `[pid 1] read(${fd}, "", 9)`).join('\n'),
  );
  expect(calls.slice(1).map(({ data }) => data)).toEqual(['one', 'two', 'three']);
  await host.delete('a', { force: true });
  await exec(
    'b',
    `[pid 1] flock(3, LOCK_EX|LOCK_NB) = 0\nsocket(AF_UNIX, SOCK_STREAM, 0) = 3\nconnect(3, ${address}) = -1 ECONNREFUSED`,
  );
});

test("the host's sysctls, memory totals and pids count containers that are not in memory", async () => {
  const { host, launch, exec } = lastingHost();
  const free = async () =>
    Number(
      /MemFree: +(\d+)/.exec(
        (await exec('b', 'open("/proc/meminfo", O_RDONLY)\nread(3, "", 999)'))[1]!.data!,
      )![1],
    );
  await launch('b', {}, { sysctls: { 'kernel.pid_max': 303 } });
  const before = await free();
  const script = `mmap(NULL, 65536, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = $m\n!touch $m 64KiB
    open("/proc/sys/kernel/core_pattern", O_WRONLY) = 3\nwrite(3, "mine", 4) = 4`;
  await launch('a', { ...PRIVILEGED, process: { script } });
  expect(await free()).toBe(before - 64);
  expect(
    (await exec('b', 'open("/proc/sys/kernel/core_pattern", O_RDONLY)\nread(3, "", 99)'))[1]?.data,
  ).toBe('mine\n');
  await host.delete('a', { force: true });
  expect(await free()).toBe(before);

  // Pids go round from 302 to 300. Once a stored container holds 300, the next must pass it over.
  const churn = (count: number) =>
    'fork() = $p\n[pid $p] exit(0)\nwait4($p, NULL, 0, NULL)\n'.repeat(count);
  await exec('b', churn(291));
  await launch('c');
  await exec('b', churn(1));
  await launch('d');
  expect(host.list().map(({ pid }) => pid)).toEqual([2, 300, 301]);
  await expect(launch('e', {}, { cpus: 1 })).rejects.toThrow('made with other settings');
});

test('the host sees every log; an isolated container only its own', async () => {
  const { host, launch } = lastingHost();
  const vki = { version: 1, syscalls: { default: 'EPERM' }, isolate: ['log'] } as const;
  for (const id of ['a', 'b']) await launch(id, { vki, process: { script: 'getpid()' } });
  const seen = (id?: string) =>
    host.dmesg(id).flatMap(({ text }) => /container=(\w+)/.exec(text)?.[1] ?? []);
  expect([seen('a'), seen('b'), seen()]).toEqual([['a'], ['b'], ['a', 'b']]);
  await host.delete('a', { force: true });
  expect(seen()).toEqual(['a', 'b']);
});

test('an image is referred to, and only its own container needs it', async () => {
  const { host, root, launch, exec } = lastingHost();
  const rootfs = tempDir({ big: 'x'.repeat(2 ** 20), small: 'old' });
  await launch('a', { rootfs });
  await launch('b');
  await exec(
    'a',
    'open("/big", O_RDONLY) = 3\nread(3, "", 9) = 9\nopen("/small", O_RDWR) = 4\nwrite(4, "n", 1) = 1',
  );
  expect((await exec('a', 'open("/small", O_RDONLY)\nread(3, "", 9)'))[1]?.data).toBe('nld');
  expect(readFileSync(join(rootfs, 'small'), 'utf8')).toBe('old');
  for (const name of readdirSync(join(root, 'containers'))) {
    expect(readFileSync(join(root, 'containers', name)).length).toBeLessThan(2 ** 16);
  }
  rmSync(rootfs, { recursive: true });
  await exec('b', 'getpid() = 2');
  await expect(host.exec('a', 'getpid()')).rejects.toThrow(rootfs);
  await host.kill('a');
  await host.delete('a');
});
