import { expect, test } from 'vitest';
import { documentOf } from '../../../src/input/document.js';
import { policyFromDocument } from '../../../src/vki/config/load.js';
import { bundle, lastingHost } from '../../support/state.js';

const policy = (config: object) =>
  policyFromDocument(documentOf({ version: 1, ...config }, 'new.yaml')).policy;

test('start runs the script under the vKI, and logs keeps its events', async () => {
  const { host, create } = lastingHost();
  const vki = { version: 1, syscalls: { allow: ['write'] } } as const;
  await create('c', { process: { script: 'write(1, "hi", 2) = 2\ngetpid()' }, vki });
  expect(host.logs('c').events).toEqual([]);
  expect((await host.start('c')).status).toBe(159);
  expect(host.state('c')).toMatchObject({ status: 'stopped', pid: 0 });
  expect(host.logs('c')).toMatchObject({
    console: 'hi',
    events: [{ ret: 2 }, { verdict: 'kill' }, { event: 'exit', status: 159 }],
  });
});

test('process.args is looked up at create, and executed under the policy at start', async () => {
  const { host } = lastingHost();
  await expect(host.create(await bundle('c', { process: { args: ['sh'] } }))).rejects.toThrow(
    'not found in $PATH',
  );
  const seccomp = {
    defaultAction: 'SCMP_ACT_ALLOW',
    syscalls: [{ names: ['execve'], action: 'SCMP_ACT_ERRNO' }],
  };
  await host.create(await bundle('c', { linux: { seccomp } }));
  expect((await host.start('c')).status).toBe(1);
  expect(host.logs('c').events).toMatchObject([
    { name: 'execve', errno: 'EPERM', by: 'syscall' },
    { status: 1 },
  ]);

  await host.create(await bundle('bare', { process: null }));
  await expect(host.start('bare')).rejects.toThrow('has no "process"');
});

test('exec is a new process, whose children live on and whose mistakes change nothing', async () => {
  const { host, launch, exec } = lastingHost();
  await launch('c', { files: { '/srv': { type: 'dir' } } });
  const options = { user: { uid: 7 }, cwd: '/srv' };
  const script =
    'getpid() = 2\ngetppid() = 0\ngetuid() = 7\ngetcwd("", 9) = 5\nfork() = 3\n[pid 3] pause()\nexit(5)';
  const { status, failures, events } = await host.exec('c', script, options);
  expect({ status, failures }).toEqual({ status: 5, failures: 0 });
  expect(events).toContainEqual(expect.objectContaining({ name: 'pause', errno: 'EINTR' }));
  await exec('c', '[pid 3] getppid() = 1');
  await expect(host.exec('c', 'mkdir("/x", 0755)\nclose($unbound)')).rejects.toThrow('$unbound');
  await exec('c', 'rmdir("/x") = -1 ENOENT');
  expect((await host.exec('c', 'getpid() = 1')).status).toBe(1);
});

test('pid 1 is stopped by what asks it to stop, unless it has said otherwise', async () => {
  const { host, launch } = lastingHost();
  await launch('c', {
    process: { script: 'rt_sigaction(SIGTERM, {sa_handler=SIG_IGN}, NULL, 8) = 0' },
  });
  for (const signal of ['TERM', 'sigusr1', 0]) await host.kill('c', signal);
  expect(host.state('c').status).toBe('running');
  await expect(host.kill('c', 'TREM')).rejects.toThrow('SIGTERM');
  await host.kill('c', 2);
  expect(host.logs('c').events.at(-1)).toMatchObject({ status: 130, signal: 'SIGINT' });
});

test('update swaps the rules, and a refused one leaves the old', async () => {
  const { host, launch, exec } = lastingHost();
  await launch('c', { files: { '/a': {} }, vki: { version: 1, capabilities: ['CAP_CHOWN'] } });
  await host.update(
    'c',
    policy({ capabilities: [], files: { rules: [{ path: '/a', deny: 'r' }] } }),
  );
  await expect(host.update('c', policy({ capabilities: ['CAP_CHOWN'] }))).rejects.toThrow(
    'cannot raise',
  );
  await exec('c', 'open("/a", O_RDONLY) = -1 EACCES\nchown("/a", 1, 1) = -1 EPERM');
  expect(host.inspect('c').containers[0]?.vki).toMatchObject({
    policy: 'new.yaml',
    ceiling: [],
    files: { inodes: [{ names: ['/a'] }] },
    counters: { calls: 2, denials: { file: 1, capability: 1 } },
  });
});

test("no update loosens a bundle's own profile", async () => {
  const { host, exec } = lastingHost();
  const seccomp = {
    defaultAction: 'SCMP_ACT_ALLOW',
    syscalls: [{ names: ['getpid'], action: 'SCMP_ACT_ERRNO' }],
  };
  await host.create(await bundle('c', { linux: { seccomp } }));
  await host.update('c', policy({ syscalls: { default: 'ENOSYS', allow: ['getpid', 'getuid'] } }));
  await exec('c', 'getpid() = -1 EPERM\ngetuid() = 0\ngetgid() = -1 ENOSYS');
  await expect(host.update('c', policy({ capabilities: ['CAP_SYS_ADMIN'] }))).rejects.toThrow(
    'cannot raise',
  );
});
