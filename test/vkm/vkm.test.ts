import { describe, expect, it } from 'vitest';
import { Kernel } from '../../src/hostkernel/kernel.js';
import { Host } from '../../src/runtime/host.js';
import { Vkm } from '../../src/vkm/vkm.js';
import { runOnHost, runScript, startContainer } from '../support/container.js';

describe('inline hooks', () => {
  it('replace the functions that they name, and unloading puts each one back', () => {
    const kernel = new Kernel();
    const stock = { ...kernel.text };
    const vkm = new Vkm(kernel);
    const hooked = vkm.hooks.names;
    expect(hooked).toEqual(
      expect.arrayContaining(['do_syscall', 'cap_capable', 'generic_permission']),
    );
    for (const name of hooked) expect(kernel.text[name]).not.toBe(stock[name]);

    vkm.unload();
    expect(kernel.text).toEqual(stock);
    expect(kernel.observers.size).toBe(0);
  });

  it('stay while a vKI is loaded', () => {
    const { host, container, run } = startContainer({
      id: 'web',
      vki: { syscalls: { default: 'EPERM' } },
    });
    expect(() => host.vkm!.unload()).toThrow(/in use.*web/);
    run('getpid() = -1 EPERM');
    container.destroy();
    host.vkm!.unload();
    expect(host.vkm!.hooks.names).toEqual([]);
  });
});

describe('two containers on one host', () => {
  const mounts = [{ source: '/data', destination: '/data' }];
  const calls = (mkdir: string, chown: string, open: string) => `
    mkdir("/made", 0755) = ${mkdir}
    chown("/data/secret", 1, 1) = ${chown}
    openat(AT_FDCWD, "/data/secret", O_RDONLY) = ${open}`;

  it('each get their own answers, and the host gets those of stock Linux', () => {
    const host = new Host();
    const strict = startContainer(
      {
        mounts,
        files: { '/data/secret': { content: 'x' } },
        vki: {
          syscalls: { default: 'allow', rules: [{ names: ['mkdir'], action: 'EROFS' }] },
          capabilities: [],
          files: { rules: [{ path: '/data/secret', deny: 'r' }] },
        },
      },
      host,
    );
    const open = startContainer({ mounts }, host);

    const denials = strict.run(calls('-1 EROFS', '-1 EPERM', '-1 EACCES'));
    expect(denials.map(({ by }) => by)).toEqual(['syscall', 'capability', 'file']);
    open.run(calls('0', '0', '3'));
    runOnHost(host, calls('0', '0', '0'));
    expect(open.container.vki!.counters.denials).toEqual({ syscall: 0, capability: 0, file: 0 });
    expect(strict.container.vki!.counters.denials).toEqual({ syscall: 1, capability: 1, file: 1 });
  });
});

it("keeps a nested pid namespace under its container's vKI", () => {
  const syscalls = { default: 'allow', rules: [{ names: ['mkdir'], action: 'EROFS' }] };
  runScript(
    `clone(child_stack=NULL, flags=CLONE_NEWPID|SIGCHLD) = 2
     [pid 2] clone(child_stack=NULL, flags=CLONE_NEWPID|SIGCHLD) = 2
     [pid 3] getpid() = 1
     [pid 3] mkdir("/x", 0755) = -1 EROFS`,
    { vki: { capabilities: ['CAP_SYS_ADMIN'], syscalls } },
  );
});

it('leaves a host without it as stock Linux, where overwritten credentials are believed', () => {
  const script = (result: string) => `!escalate\nsethostname("x", 1) = ${result}`;
  runScript(script('0'), {}, new Host({ vkm: false }));
  runScript(script('-1 EPERM'));
});
