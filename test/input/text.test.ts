import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseBytes, parseDuration } from '../../src/input/quantity.js';
import { nearest, unknownWord } from '../../src/input/suggest.js';
import { decodeText, MAX_TEXT_BYTES, readText } from '../../src/input/text.js';
import { tempDir } from '../support/cli.js';

const TEXT = 'path: /srv/é世\nmode: 1\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE with a mark', utf16(`\ufeff${TEXT}`)],
  ['UTF-16BE with a mark', utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16LE', utf16(TEXT)],
  ['UTF-16BE', utf16(TEXT).swap16()],
  ...['\r\n', '\r', '\r\r\n'].map((end): [string, Buffer] => [
    JSON.stringify(end),
    Buffer.from(TEXT.replaceAll('\n', end)),
  ]),
])('%s reads like a clean file', (_, bytes) => {
  expect(decodeText(bytes, 'f')).toBe(TEXT);
});

test('a legacy code page is refused at its line, and a real U+FFFD is not', () => {
  expect(() => decodeText(Buffer.from('a\n/caf\xe9\n', 'latin1'), 'f')).toThrow(
    'f:2: is not valid UTF-8',
  );
  expect(decodeText(Buffer.from('\ufffd'), 'f')).toBe('\ufffd');
});

test('a file that cannot be read is named, with the cause', () => {
  const folder = tempDir({ binary: '\x7fELF\0\0\0\0', huge: '' });
  truncateSync(`${folder}/huge`, MAX_TEXT_BYTES + 1);
  expect(() => readText(`${folder}/none`)).toThrow('none: no such file');
  expect(() => readText(folder)).toThrow('is a directory');
  expect(() => readText(`${folder}/binary`)).toThrow('is a binary file');
  expect(() => readText(`${folder}/huge`)).toThrow('limit of 16 MiB');
});

test.each([
  ['opnat', 'openat'],
  ['raed', 'read'],
  ['READ', 'read'],
  ['pwrite', 'pwrite64'],
  ['banana', undefined],
])('the word nearest to %s is %s', (word, expected) => {
  expect(nearest(word, ['open', 'openat', 'read', 'write', 'pwrite64', 'rand'.repeat(2)])).toBe(
    expected,
  );
});

test('with no near word, a few choices are listed', () => {
  expect(unknownWord('policy', 'zzz', ['cfs', 'fifo'])).toBe(
    'unknown policy "zzz"; expected one of: cfs, fifo',
  );
});

test('sizes and durations', () => {
  expect(['4096', '2MiB', '2m', '1.5 Ki', '1kB'].map((text) => parseBytes(text))).toEqual([
    4096, 2097152, 2097152, 1536, 1000,
  ]);
  expect(['0', '5ms', '1.5s', '2µs'].map((text) => parseDuration(text))).toEqual([
    0, 5e6, 1.5e9, 2000,
  ]);
  for (const bad of ['', '-1', '1,5M', '2 apples']) {
    expect(() => parseBytes(bad)).toThrow('is not a size');
  }
  expect(() => parseBytes('9999PiB')).toThrow('too large');
  expect(() => parseDuration('5', { file: 'f', line: 3 })).toThrow('f:3: "5" is not a duration');
});
