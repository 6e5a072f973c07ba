import { describe, expect, it } from 'vitest';
import { parseProfile } from '../../../src/tools/scale/bottlenecks/read.js';
import { SAMPLES } from './samples.js';

const entries = (text: string) =>
  parseProfile(text, 'p').entries.map(({ name, location, time }) => [name, location, time]);

describe('perf report', () => {
  it('takes Self, not Children, and ignores call graphs', () => {
    expect(parseProfile(SAMPLES.perf, 'p')).toMatchObject({ unit: 'cycles', total: 2000 });
    expect(entries(SAMPLES.perf)).toEqual([
      ['main', 'app', 200],
      ['_raw_spin_lock', 'kernel', 1200],
      ['std::vector<int, std::allocator<int> >::size', 'libstdc++.so.6', 500],
      ['[unknown]', 'libc.so.6', 100],
    ]);
  });

  it('uses only the first event, and says so', () => {
    const second = "# Samples: 1K of event 'faults'\n    99.00%  a  b  [.] f\n";
    const profile = parseProfile(SAMPLES.perf + second, 'p');
    expect(profile.entries).toHaveLength(4);
    expect(profile.warnings[0]?.message).toBe('only the first event, cycles, is used');
  });

  it.each([
    ['no header', '    12.50%  app  libc.so  [.] free'],
    ['no header, with Children', '    40.00%    12.50%  app  libc.so  [.] free'],
    ['a decimal comma', '    12,50%  app  libc.so  [.] free'],
    ['no-break spaces', '\u00a0 12.50%  app  libc.so\u00a0 [.]\u00a0free'],
    ['colours', '\x1b[31m    12.50%\x1b[m  app  libc.so  [.] free'],
    ['the symbol first', '# Overhead  Symbol  Shared Object\n  12.50%  [.] free  libc.so'],
    ['sample counts', '# Overhead  Samples  Shared Object  Symbol\n 12.50%  7  libc.so  [.] free'],
    [
      'an event group',
      '# Children  Self  Shared Object  Symbol\n 9.00% 8.00%  12.50% 1.00%  libc.so  [.] free',
    ],
  ])('reads a report with %s', (_, text) => {
    expect(entries(text)).toEqual([['free', 'libc.so', 12.5]]);
  });
});

it('reads opreport, weighing samples by their period and skipping callers', () => {
  expect(parseProfile(SAMPLES.opreport, 'p').unit).toBe('CPU_CLK_UNHALTED');
  expect(entries(SAMPLES.opreport)).toEqual([
    ['ipc_lock', 'kernel', 60_000],
    ['Lock::acquire(int, bool)', 'postgres', 30_000],
    ['[unknown]', 'anon', 10_000],
  ]);
});

it('gives a folded stack to its last frame', () => {
  expect(entries(SAMPLES.folded)).toEqual([
    ['vfs_read', 'kernel', 7],
    ['operator new(unsigned long)', '', 2],
    ['mutex_enter', 'unix', 1],
  ]);
});

describe('CSV', () => {
  it.each([
    'function,samples\n"f(a, b)",1234.5',
    'My profile\n\nSymbol;Self time (ms)\n"f(a, b)";1.234,5\nTotal;1.234,5',
    'sep=|\nSAMPLES|Function\n1 234.5|f(a, b)',
    'function\tcount\t\nf(a, b)\t1,234.5\t\n\t\t',
  ])('reads %j', (text) => {
    expect(entries(text)).toEqual([['f(a, b)', '', 1234.5]]);
  });
});

it.each([
  ['', 'p: is empty'],
  ['hello', 'p:1: is not a profile'],
  ['a;b 0', 'p: has no samples'],
  ['a;b 3\na;c', 'p:2: expected a folded stack'],
  ['function,samples\nf,-3', 'p:2: samples is "-3", not a number'],
  ['function,samples\nf,"1,234"', 'p:2: samples "1,234" may be 1234 or 1.234'],
  ['function,samples\nf,1,5', 'p:2: has more cells than the header'],
  ['function,samples\nf,1\n"g,2\n', 'p:3: has a stray or unclosed quote'],
  ['# Overhead  Command\n  50.00%  app', 'p:1: has no Symbol column'],
  ['  50.00%  app  app  [.] f\n  20.00%  app  ap', 'p:2: this row has no symbol'],
  ['  samples|      %|\n  12 100.0 app', 'p:1: lists no symbols'],
])('refuses %j', (text, message) => {
  expect(() => parseProfile(text, 'p')).toThrow(message);
});
