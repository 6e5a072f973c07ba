import { expect, it } from 'vitest';
import { startContainer } from '../../support/container.js';

it.each([
  ['!touch', /expected !touch ADDRESS/],
  ['!touch 0 1 wirte', /write/],
  ['!touch 0 lots', /not a size/],
  ['!store 2 1', /multiple of 4/],
  ['!store 4 4294967296', /32 bits/],
  ['!khugepaged now', /no arguments/],
])('refuses %s', (line, message) => {
  expect(() => startContainer().run(line)).toThrow(message);
});

it('faults on the result of a failed mmap', () => {
  const { run, container } = startContainer();
  run('mmap(NULL, 0, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = $at\n!touch $at 4KiB read');
  expect(container.exitEvent()).toMatchObject({ status: 139, signal: 'SIGSEGV' });
});

it('stores through a shared mapping into the file', () => {
  const calls = startContainer({ files: { '/f': { content: 'abcdef' } } }).run(`
    open("/f", O_RDWR) = $fd
    mmap(NULL, 6, PROT_WRITE, MAP_SHARED, $fd, 0) = $at
    !store $at+4 0x5a5a5958
    read($fd, "", 16) = 6`);
  expect(calls.at(-1)?.data).toBe('abcdXY');
});
