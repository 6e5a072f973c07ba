import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { MAX_LINE_BYTES } from '../../src/trace/limits.js';
import { readLines, readPaths, scratch, write } from './support.js';

const COUNT = 6000;
const TEXT = Array.from({ length: COUNT }, (_, n) => `7 chdir("/é${n}") = 0\n`).join('');
const utf16 = Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le');

describe('a file of several chunks', () => {
  it.each([
    ['plain', TEXT],
    ['with no last newline', TEXT.trimEnd()],
    ['with a byte-order mark', `\ufeff${TEXT}`],
    ['with CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['with CR', TEXT.replaceAll('\n', '\r')],
    ['in colour', TEXT.replaceAll('chdir', '\x1b[1;33mchdir\x1b[0m')],
    ['in UTF-16LE', utf16],
    ['in UTF-16BE', Buffer.from(utf16).swap16()],
    ['in gzip', gzipSync(TEXT)],
    ['in UTF-16 in gzip', gzipSync(utf16)],
  ])('reads the same %s', async (_, content) => {
    const { records, file } = await readPaths([write('form', content)]);
    expect(records.map(({ line, text }) => `${line} ${text}`).join()).toBe(
      Array.from({ length: COUNT }, (_, n) => `${n + 1} chdir("/é${n}") = 0`).join(),
    );
    expect(file.skipped).toEqual([]);
  });

  it('reports progress up to its size', async () => {
    const seen: number[][] = [];
    await readPaths([write('long', TEXT)], {
      onProgress: (done, total) => seen.push([done, total]),
    });
    expect(seen.length).toBeGreaterThan(1);
    expect(seen.at(-1)).toEqual([Buffer.byteLength(TEXT), Buffer.byteLength(TEXT)]);
  });

  it('is found behind much other text', async () => {
    const { records, file } = await readLines([
      ...Array(20_000).fill('x'.repeat(60)),
      'sync() = 0',
    ]);
    expect(records).toMatchObject([{ line: 20_001 }]);
    expect(file.skipped).toMatchObject([{ count: 20_000, lines: [1, 2, 3, 4, 5] }]);
  });
});

describe('bad input', () => {
  it.each([
    ['', 'bad: has no system call'],
    ['hello\nexit(0)\n', 'bad:1: has no system call'],
    ['+++ exited with 0 +++\n', 'has no system call'],
    [gzipSync(TEXT).subarray(0, 2000), 'damaged gzip'],
    [Buffer.from('0a0d0d0a1c000000', 'hex'), 'sysdig -pc -r'],
    [Buffer.from('fd377a585a00', 'hex'), 'xzcat'],
    [Buffer.alloc(MAX_LINE_BYTES + 1, 'a'), 'limit of 16 MiB'],
  ])('is refused (%#)', async (content, message) => {
    await expect(readPaths([write('bad', content)])).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
  });

  it('includes a missing file, a folder, and an empty file among good ones', async () => {
    for (const path of [`${scratch}/none`, scratch, write('empty', '')]) {
      await expect(readPaths([write('good', 'sync() = 0'), path])).rejects.toMatchObject({
        origin: { file: path },
      });
    }
  });
});

describe('several files', () => {
  it('are separate traces', async () => {
    const { events } = await readPaths([
      write('run.1', '7 sync() = 0'),
      write('run.2', '7 getpid() = 7'),
    ]);
    expect(events).toEqual(['begin', '7 sync', 'begin', '7 getpid']);
  });

  it('of strace -ff are one, parents first, though pids wrapped around', async () => {
    const { events } = await readPaths([
      write('ff.300', 'sync() = 0'),
      write('ff.301', 'fork() = 300'),
      write('ff.302', '+++ exited with 0 +++'),
      write('ff.32767', 'fork() = 301\nfork() = 302'),
    ]);
    expect(events).toEqual(['begin', '32767 fork', '32767 fork', '301 fork', '300 sync']);
  });
});
