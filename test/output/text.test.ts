import { expect, test } from 'vitest';
import { paletteFor } from '../../src/output/colour.js';
import { formatCsv } from '../../src/output/csv.js';
import { formatJson } from '../../src/output/json.js';
import { escapeMarkup } from '../../src/output/markup.js';
import { formatTable } from '../../src/output/table.js';
import { safeLine, safeText } from '../../src/output/terminal.js';

test('control characters, escape sequences and bidi marks are spelled out', () => {
  expect(safeLine('é\x1b[2J\x9b\u202e\n')).toBe('é\\x1b[2J\\x9b\\u202e\\n');
  expect(safeText('a\n\tb\r')).toBe('a\n\tb\\r');
});

test.each([
  [true, {}, true],
  [false, {}, false],
  [true, { NO_COLOR: '1' }, false],
  [true, { NO_COLOR: '' }, true],
  [true, { TERM: 'dumb' }, false],
  [false, { FORCE_COLOR: '1' }, true],
])('terminal %s with %j has colour: %s', (isTTY, env, coloured) => {
  expect(paletteFor({ isTTY }, env).red('x')).toBe(coloured ? '\x1b[31mx\x1b[39m' : 'x');
});

test('a table aligns text left and figures right, whatever the paint', () => {
  const paint = (text: string) => `<${text}>`;
  const rows = [
    [{ text: 'a', paint }, 5],
    ['b\nc', '10 ms'],
  ];
  expect(formatTable(['name', 'time'], rows).split('\n')).toEqual([
    'name   time',
    '<a>         5',
    'b\\nc  10 ms',
  ]);
});

test('CSV quotes separators and disarms formulas, but not numbers', () => {
  expect(formatCsv(['a'], [['=1+1', '@x', 'a,"b"', -1, '-2.5', null]])).toBe(
    `a\n'=1+1,'@x,"a,""b""",-1,-2.5,`,
  );
});

test('markup stays text, and valid XML', () => {
  expect(escapeMarkup(`<a href="x">&'\0\uffff\ud800😀`)).toBe(
    '&lt;a href=&quot;x&quot;&gt;&amp;&#39;\\x00\ufffd\ufffd😀',
  );
});

test('JSON keeps 64 bits, and escapes what would steer a terminal', () => {
  expect(formatJson([5n, 2n ** 64n - 1n])).toBe('[5,"18446744073709551615"]');
  expect(formatJson([2n ** 64n - 1n, '12'], { bigints: 'number' })).toBe(
    '[18446744073709551615,"12"]',
  );
  expect(formatJson('\x9b\u202e')).toBe('"\\u009b\\u202e"');
});
