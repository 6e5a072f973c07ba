import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { documentOf } from '../../../src/input/document.js';
import { Host } from '../../../src/runtime/host.js';
import { policyFromDocument } from '../../../src/vki/config/load.js';
import { runScript, startContainer } from '../../support/container.js';

const files = {
  '/etc/shadow': { content: 's' },
  '/etc/passwd': { content: 'p' },
  '/srv/keys/a.key': { content: 'k' },
  '/tmp': { type: 'dir' as const },
  '/mnt': { type: 'dir' as const },
};

function denying(...rules: [path: string, deny: string][]) {
  const vki = {
    capabilities: ['CAP_SYS_ADMIN', 'CAP_SYS_CHROOT'],
    files: { rules: rules.map(([path, deny]) => ({ path, deny })) },
  };
  return { files, vki };
}

const denied = (path: string) => `open("${path}", O_RDONLY) = -1 EACCES`;

describe('a protected file stays protected', () => {
  it.each([
    ['a symbolic link', 'symlink("/etc/shadow", "/tmp/l") = 0', '/tmp/l'],
    ['a renamed parent', 'rename("/etc", "/tmp/moved") = 0', '/tmp/moved/shadow'],
    ['a bind mount', 'mount("/etc", "/mnt", NULL, MS_BIND, NULL) = 0', '/mnt/shadow'],
    ['a changed root', 'chroot("/etc") = 0', '/shadow'],
    ['/proc/self/root', '', '/proc/self/root/etc/shadow'],
    [
      'a descriptor that only holds its place',
      'open("/etc/shadow", O_PATH) = 3',
      '/proc/self/fd/3',
    ],
  ])('through %s', (_, step, path) => {
    const calls = runScript(`${step}\n${denied(path)}`, denying(['/etc/shadow', 'r']));
    expect(calls.at(-1)).toMatchObject({ verdict: 'deny', by: 'file' });
  });

  it('through a hard link that a neighbour makes, and says which name is denied', () => {
    const host = new Host();
    const mounts = [{ source: '/v', destination: '/etc' }];
    const guarded = startContainer({ ...denying(['/etc/shadow', 'r']), mounts }, host);
    startContainer({ mounts }, host).run(`
      link("/etc/shadow", "/etc/copy") = 0
      rename("/etc/shadow", "/etc/old") = 0
      open("/etc/copy", O_RDONLY) = 3`);
    const [copy] = guarded.run(`${denied('/etc/copy')}\n${denied('/etc/old')}`);
    expect(copy!.reason).toMatch(/\/etc\/shadow.*\/etc\/copy is the same file/);
  });

  it('when the policy is updated after it has moved', () => {
    const config = denying(['/etc/shadow', 'r']);
    const { run, container } = startContainer(config);
    run('rename("/etc", "/tmp/moved") = 0');
    container.vki!.update(policyFromDocument(documentOf(config.vki, 'new.yaml')).policy);
    run(denied('/tmp/moved/shadow'));
  });
});

describe('a file that comes later gets its rules', () => {
  it('when it is created, renamed into place or mounted', () => {
    runScript(
      `creat("/srv/keys/new.key", 0600) = 3
       ${denied('/srv/keys/new.key')}
       rename("/etc/passwd", "/srv/keys/moved.key") = 0
       ${denied('/srv/keys/moved.key')}
       mount("none", "/srv", "tmpfs", 0, NULL) = 0
       mkdir("/srv/keys", 0755) = 0
       creat("/srv/keys/mounted.key", 0600) = 4
       ${denied('/srv/keys/mounted.key')}`,
      denying(['/srv/keys/*.key', 'r']),
    );
  });

  it('when the directory that holds it, or the mount beneath that, moves into place', () => {
    runScript(
      `mkdir("/tmp/d", 0755) = 0
       mkdir("/tmp/d/m", 0755) = 0
       mount("none", "/tmp/d/m", "tmpfs", 0, NULL) = 0
       creat("/tmp/d/f", 0600) = 3
       creat("/tmp/d/m/f", 0600) = 4
       rename("/tmp/d", "/vault") = 0
       ${denied('/vault/f')}
       ${denied('/vault/m/f')}`,
      denying(['/vault/**', 'r']),
    );
  });

  it('in a protected directory that has been moved away', () => {
    runScript(
      'rename("/srv", "/tmp/s") = 0\ncreat("/tmp/s/keys/b", 0600) = -1 EACCES',
      denying(['/srv/keys/*', 'w']),
    );
  });

  it('in /proc, whose files appear as they are looked up', () => {
    runScript(`fork() = 2\n${denied('/proc/2/mounts')}`, denying(['/proc/[0-9]*/mounts', 'r']));
  });
});

describe('nothing else is caught', () => {
  it('a new file inherits nothing from one that was deleted', () => {
    const { run, host } = startContainer(denying(['/etc/shadow', 'r']));
    run('unlink("/etc/shadow") = 0\nopen("/etc/other", O_RDWR|O_CREAT, 0600) = 3');
    expect(host.vkm!.bits.file.size).toBe(0);
  });

  it('/dev/null stays usable though it masks a denied path', () => {
    runScript(
      `${denied('/proc/kcore')}\nopen("/dev/null", O_RDWR) = 3`,
      denying(['/proc/kcore', 'rw']),
    );
  });

  it('only the inodes that a rule matches carry the file bit', () => {
    const { host, container } = startContainer(denying(['/etc/shadow', 'r']));
    const etc = container.init.fs.root.dentry.lookup('etc')!;
    expect(etc.lookup('passwd')!.inode.opflags).toBe(0);
    expect(etc.lookup('shadow')!.inode.opflags).not.toBe(0);
    expect(host.vkm!.bits.file.size).toBe(1);
  });
});

it('clears a shared bit only when the last vKI that needs it has gone', () => {
  const host = new Host();
  const config = {
    ...denying(['/etc/shadow', 'r']),
    mounts: [{ source: '/v', destination: '/etc' }],
  };
  const first = startContainer(config, host);
  const second = startContainer({ ...config, files: {} }, host);
  const { inode } = host.kernel.init.fs.root.dentry.lookup('v')!.lookup('shadow')!;

  first.container.destroy();
  second.run(denied('/etc/shadow'));
  second.container.destroy();
  expect(inode.opflags).toBe(0);
  expect(host.vkm!.bits.directory.size).toBe(0);
});

it('under an allow-list, refuses all that no rule allows', () => {
  const rules = [
    { path: '/etc/passwd', allow: 'r' },
    { path: '/tmp/*.log', allow: 'a' },
    { path: '/tmp/work/{,**}', allow: 'rw' },
  ];
  runScript(
    `open("/etc/passwd", O_RDONLY) = 3
     open("/etc/passwd", O_RDWR) = -1 EACCES
     ${denied('/etc/shadow')}
     ${denied('/etc')}
     open("/tmp/a.log", O_WRONLY|O_APPEND) = 4
     open("/tmp/a.log", O_WRONLY) = -1 EACCES
     mkdir("/tmp/other", 0755) = -1 EACCES
     mkdir("/tmp/work", 0755) = 0
     open("/tmp/work/f", O_RDWR|O_CREAT, 0600) = 5
     flock(5, LOCK_SH) = -1 EACCES
     stat("/etc/shadow", {}) = 0
     pipe([6, 7]) = 0
     flock(6, LOCK_SH) = 0`,
    { files: { ...files, '/tmp/a.log': {} }, vki: { files: { default: 'deny', rules } } },
  );
});

it('never lets a file be read under a denied name, whatever is renamed, linked or mounted', () => {
  const name = fc.constantFrom('/a', '/b', '/a/x', '/b/x', '/a/x/y', '/b/x/y', '/a/y');
  const step = fc.oneof(
    name.map((a) => `mkdir("${a}", 0755)`),
    name.map((a) => `mknod("${a}", S_IFREG|0644)`),
    name.map((a) => `mount("none", "${a}", "tmpfs", 0, NULL)`),
    fc
      .tuple(fc.constantFrom('rename', 'link'), name, name)
      .map(([call, a, b]) => `${call}("${a}", "${b}")`),
    fc
      .tuple(name, name)
      .map(([a, b]) => `renameat2(AT_FDCWD, "${a}", AT_FDCWD, "${b}", RENAME_EXCHANGE)`),
    fc.tuple(name, name).map(([a, b]) => `mount("${a}", "${b}", NULL, MS_BIND|MS_REC, NULL)`),
  );
  let refusals = 0;
  fc.assert(
    fc.property(fc.array(step, { minLength: 10, maxLength: 30 }), (steps) => {
      const { run } = startContainer(denying(['/a/**', 'r']));
      run(steps.join('\n'));
      for (const path of ['/a/x', '/a/y', '/a/x/y']) {
        const [exists, open] = run(`access("${path}", F_OK)\nopen("${path}", O_RDONLY)`);
        if (exists!.ret !== 0) continue;
        expect(open!.by).toBe('file');
        refusals++;
      }
    }),
    { seed: 6, numRuns: 300 },
  );
  expect(refusals).toBeGreaterThan(50);
});
