import { expect, it } from 'vitest';
import { directory, filesOf, imageOf, minimized } from '../../support/minimize.js';
import { symlink } from '../../support/tar.js';

const read = (path: string, fd = 3) => `openat(AT_FDCWD, "${path}", O_RDONLY) = ${fd}`;

it.each([
  [
    'open("/a", O_RDWR) = 3 / open("/b", O_WRONLY|O_APPEND) = 4 / open("/c", O_PATH) = 5',
    { '/a': 'rw', '/b': 'w' },
  ],
  ['open("/a", O_RDONLY) = -1 ENOENT (No such file or directory) / stat("/b", 0x1) = 0', {}],
  [`chdir("/srv") = 0 / ${read('../etc/./x')}`, { '/etc/x': 'r' }],
  [`getcwd("/srv", 99) = 5 / ${read('x')}`, { '/srv/x': 'r' }],
  ['openat(AT_FDCWD</srv>, "x", O_RDONLY) = 3</data/real>', { '/data/real': 'r' }],
  [`chroot("/jail") = 0 / ${read('/../x')}`, { '/jail/x': 'r' }],
  [
    'open("/d", O_RDONLY|O_DIRECTORY) = 3 / unlinkat(3, "e", AT_REMOVEDIR) = 0',
    { '/d/': 'r', '/d/e/': 'w' },
  ],
  [`${read('/d')} / getdents64(3, 0x1, 99) = 0`, { '/d{,/}': 'r', '/d/': 'r' }],
  [
    `${read('/a')} / mmap(NULL, 1, PROT_READ|PROT_EXEC, MAP_PRIVATE, 3, 0) = 0x1000`,
    { '/a': 'rm' },
  ],
  [
    `${read('/a')} / close(3) = 0 / memfd_create("x", 0) = 3 / mmap(NULL, 1, PROT_EXEC, MAP_PRIVATE, 3, 0) = 0x1000`,
    { '/a': 'r' },
  ],
  [`${read('/a')} / fcntl(3, F_DUPFD, 9) = 9 / flock(9, LOCK_SH) = 0`, { '/a': 'rk' }],
  [`${read('/a')} / fcntl(3, F_SETLK, {l_type=F_RDLCK, l_whence=SEEK_SET}) = 0`, { '/a': 'rk' }],
  ['rename("/a", "/b") = 0', { '/a{,/}': 'rw', '/b{,/}': 'w' }],
  [`link("/a", "/b") = 0 / ${read('/b')}`, { '/a': 'r', '/b': 'rl' }],
  [`symlink("/real", "/l") = 0 / ${read('/l')}`, { '/l': 'w', '/real': 'r' }],
  ['bind(3, {sa_family=AF_UNIX, sun_path="/run/s.sock"}, 110) = 0', { '/run/s.sock': 'w' }],
  [`7 ${read('/proc/self/status')}`, { '/proc/[0-9]*/status': 'r' }],
  [read('/a*[b]{c}'), { '/a\\*\\[b\\]\\{c\\}': 'r' }],
])('%s', async (trace, expected) => {
  expect(await filesOf(trace)).toEqual(expected);
});

it('shares a working directory between threads, and copies it for a child', async () => {
  const trace = `1 chdir("/a") = 0
    1 clone(child_stack=NULL, flags=SIGCHLD) = 2
    1 clone(child_stack=0x1, flags=CLONE_VM|CLONE_FS|CLONE_FILES|CLONE_SIGHAND|CLONE_THREAD) = 3
    3 chdir("/b") = 0
    1 ${read('x')}
    2 ${read('x')}`.replace(/^ +/gm, '');
  expect(await filesOf(trace)).toEqual({ '/a/x': 'r', '/b/x': 'r' });
});

it('says when it cannot place a path', async () => {
  const { warnings } = await minimized(`openat(7, "x", O_RDONLY) = 3 / ${read('y')}`);
  expect(warnings.map(({ message }) => /-y|--cwd/.exec(message)?.[0])).toEqual(['-y', '--cwd']);
});

/** An ELF64 header, one PT_INTERP program header, and the path. */
function elf(interpreter: string) {
  const head = Buffer.alloc(120);
  head.write('\x7fELF\x02\x01', 'latin1');
  head.writeUInt16LE(3, 16);
  head.writeUInt32LE(64, 32);
  head.writeUInt16LE(1, 56);
  head.writeUInt32LE(3, 64);
  head.writeUInt32LE(120, 72);
  head.writeUInt32LE(interpreter.length + 1, 96);
  return Buffer.concat([head, Buffer.from(`${interpreter}\0`)]);
}

it("follows the image's links and finds the interpreters that no trace shows", async () => {
  const image = await imageOf(
    ...['usr/', 'usr/bin/', 'usr/lib/'].map((path) => directory(path)),
    symlink('bin', 'usr/bin'),
    symlink('usr/bin/sh', 'dash'),
    { path: 'usr/bin/dash', mode: 0o755, body: elf('/usr/lib/ld.so') },
    { path: 'usr/lib/ld.so', mode: 0o755 },
    { path: 'entry', mode: 0o755, body: '#! /bin/sh -e\n' },
  );
  expect(await filesOf('execve("/entry", ["entry"], 0x1) = 0', { image })).toEqual({
    '/entry': 'rxm',
    '/bin/sh': 'rxm',
    '/usr/bin/dash': 'rxm',
    '/usr/lib/ld.so': 'rm',
  });
});

it('comes out of a loop of links', async () => {
  const image = await imageOf(symlink('a', 'b'), symlink('b', 'a'));
  expect(Object.keys(await filesOf(read('/a'), { image }))).toContain('/a');
});

it('keeps a descriptor that one thread opens while another is still closing its number', async () => {
  const trace = [
    '1 clone(child_stack=0x1, flags=CLONE_VM|CLONE_FILES|CLONE_SIGHAND|CLONE_THREAD) = 2',
    '1 close(3 <unfinished ...>',
    `2 ${read('/a')}`,
    '1 <... close resumed>) = 0',
    '2 flock(3, LOCK_SH) = 0',
  ];
  expect(await filesOf(trace.join('\n'))).toEqual({ '/a': 'rk' });
});

it('says when a path is too deep to follow', async () => {
  const { warnings } = await minimized(read('/a'.repeat(200)));
  expect(warnings).toMatchObject([{ message: expect.stringContaining('too deep') }]);
});
