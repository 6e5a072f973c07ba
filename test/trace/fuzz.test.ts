import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../src/input/errors.js';
import type { Value } from '../../src/trace/record.js';
import { parseScript } from '../../src/trace/script.js';
import { parseCall } from '../../src/trace/strace/call.js';
import { formatValue } from '../../src/trace/strace/format.js';
import { quoteBytes } from '../../src/trace/strace/quoting.js';
import { readLines } from './support.js';

const origin = { file: 'fuzz' };
const TOKENS = [
  ...'()[]{}<>",=|~-+*$@&!#\\ \n0179é',
  ...[
    'read(',
    'write(1, "',
    'clone(',
    'fork(',
    'execve(',
    ') = ',
    '-1 E',
    '...',
    '/*',
    '*/',
    '=>',
    '<<',
    '0x',
  ],
  ...[
    'O_RDWR',
    'makedev(',
    'flags=',
    '[pid 7] ',
    '8 ',
    ' <unfinished ...>\n',
    '<... read resumed>',
    '<... fork resumed>',
  ],
  ...[
    'strace: Process 8 attached\n',
    '+++ exited with 0 +++\n',
    '+++ superseded by execve in pid 8 +++\n',
    '---- ----\n',
  ],
  ...[
    '\n1 1.0 0 a (7) > ',
    '\n1 1.0 0 a (8) < ',
    'open ',
    'bind ',
    'clone ',
    'procexit ',
    'res=',
    ' fd=',
    ' addr=',
    ' name=',
  ],
  ...['\n{"evt.type":', '"open"', '\ntype=1326 ', ' arch=c000003e', ' syscall='],
];
const soup = fc
  .array(fc.constantFrom(...TOKENS), { maxLength: 60, size: 'max' })
  .map((tokens) => tokens.join(''));
const FIRST_LINES = [
  'sync() = 0',
  '1 1.0 0 a (7) < sync',
  '{"evt.type":"sync"}',
  'type=1326 arch=c000003e syscall=162 compat=0',
];

function scriptOutcome(text: string) {
  try {
    return parseScript(text, origin);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.origin?.line;
  }
}

it('a script is read or refused with a line, and a lenient call is always read', () => {
  fc.assert(
    fc.property(soup, (text) => {
      expect(scriptOutcome(`read(${text}`)).toBeDefined();
      expect(parseCall(`read(${text}`, origin, { lenient: true }).name).toBe('read');
    }),
    { seed: 1, numRuns: 800 },
  );
});

it.each(FIRST_LINES)('nothing after %s loses that call or crashes the reader', async (first) => {
  await fc.assert(
    fc.asyncProperty(soup, async (text) => {
      const { records, names } = await readLines([first, text]);
      expect(names).toContain('sync');
      for (const record of records) expect(record.text + record.result.kind).toBeTruthy();
    }),
    { seed: 2, numRuns: 100 },
  );
});

it('a printed value parses back to itself', () => {
  const { value } = fc.letrec<{ value: Value }>((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).map((value) => ({ kind: 'int' as const, value })),
      fc.tuple(fc.uint8Array(), fc.boolean()).map(([bytes, truncated]) => ({
        kind: 'string' as const,
        bytes: Buffer.from(bytes),
        truncated,
      })),
      fc.array(tie('value'), { maxLength: 3 }).map((items) => ({ kind: 'array' as const, items })),
      tie('value').map((field) => ({
        kind: 'struct' as const,
        fields: new Map([['flags', field]]),
      })),
    ),
  }));
  fc.assert(
    fc.property(value, (each) => {
      expect(parseCall(`read(${formatValue(each)})`, origin).args).toEqual([each]);
    }),
    { seed: 3, numRuns: 300 },
  );
});

it("whatever a program writes into its trace, the calls are the program's", async () => {
  await fc.assert(
    fc.asyncProperty(soup, async (text) => {
      // A line of only this is how a write that was cut short ends.
      fc.pre(!/\n( <unfinished \.\.\.>|\) = \d+)\n/.test(text));
      const output = Buffer.from(`x${text}`);
      const write = `write(1, ${quoteBytes(output, 32)}, ${output.length}${output}) = ${output.length}`;
      expect((await readLines(['getpid() = 1', write, 'sync() = 0'])).names).toEqual([
        'getpid',
        'write',
        'sync',
      ]);
    }),
    { seed: 4, numRuns: 200 },
  );
});

// Work that grew with the square of these inputs would outlast the test's time limit.
it('long runs of any one token are read', async () => {
  for (const token of TOKENS) {
    const text = token.repeat(60_000 / token.length);
    expect(parseCall(`read(${text}`, origin, { lenient: true }).name).toBe('read');
    expect(scriptOutcome(text)).toBeDefined();
    expect((await readLines(['sync() = 0', `read(${text}) = 0`])).names).toContain('sync');
  }
});
