import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentOf, parseDocument, parseDocuments } from '../../src/input/document.js';
import { InputError } from '../../src/input/errors.js';

const parse = (text: string) => parseDocument(text, 'dir/f.yaml');

test('knows where each key and item stands, also from inside a part', () => {
  const document = parse('a:\n  List:\n    - x\n    - { k: 1 }\n');
  expect(document.originOf(['a', 'list'])).toEqual({ file: 'dir/f.yaml', line: 2, column: 3 });
  expect(document.at(['a']).originOf(['List', 1, 'k'])).toMatchObject({ line: 4, column: 9 });
  expect(() => document.fail(['a', 'List', 0, 'absent'], 'why')).toThrow('dir/f.yaml:3:7: why');
});

test('keeps a scalar as it was written', () => {
  const document = parse('a: 0640\nb: "0640"\n0755: key\n');
  expect(document.rawText(['a'])).toEqual({ text: '0640', quoted: false });
  expect(document.rawText(['b'])).toEqual({ text: '0640', quoted: true });
  expect(document.at(['0755']).value).toBe('key');
});

test('reads JSON with tabs, and 64-bit integers exactly', () => {
  expect(
    parse('{\n\t"a":\t[\n\t\t18446744073709551615,\n\t\t9007199254740991\n\t]\n}').value,
  ).toEqual({ a: [2n ** 64n - 1n, 2 ** 53 - 1] });
});

test('reads any JSON as JSON.parse does', () => {
  const values = fc.dictionary(
    fc.string({ unit: 'binary' }),
    fc.oneof(fc.string({ unit: 'binary' }), fc.array(fc.integer()), fc.boolean()),
  );
  fc.assert(
    fc.property(values, fc.constantFrom('', '\t', '  '), (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      expect(parse(text).value).toEqual(JSON.parse(text));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('follows aliases and merge keys', () => {
  expect(parse('a: &base { x: 1, y: 2 }\nb: { y: 3, <<: *base }').at(['b']).value).toEqual({
    x: 1,
    y: 3,
  });
});

test('a key named __proto__ is only a key', () => {
  const value = parse('__proto__: { polluted: 1 }').value as object;
  expect(Object.keys(value)).toEqual(['__proto__']);
  expect('polluted' in value).toBe(false);
});

test('splits documents, leaving out empty ones', () => {
  expect(parseDocuments('---\na: 1\n---\n---\nb: 2\n', 'f').map(({ value }) => value)).toEqual([
    { a: 1 },
    { b: 2 },
  ]);
});

test('resolves paths beside the file', () => {
  expect(['../x', '/x'].map((path) => parse('a: 1').resolve(path))).toEqual(['x', '/x']);
  expect(documentOf({}, '<config>').resolve('-')).toBe('./-');
});

const laughs = Array.from(
  { length: 9 },
  (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`,
);

test.each([
  ['# nothing', 'is empty'],
  ['a: 1\n---\nb: 2', ':3:1: a second document'],
  ['a: 1\nb: 2\na: 3', ':3:1: duplicate key "a", first on line 1'],
  ['{"a": [1, 2', ':1:12:'],
  ['path: *.log', 'quote it'],
  ['a: &a [*a]', 'no anchor'],
  ['```yaml\na: 1\n```', 'Markdown code fence'],
  ['// note\n{"a": 1}', 'JSON has no comments'],
  ['a:\u00a01\nb: 2', 'no-break space'],
  [']]]', ':1:1: Unexpected'],
  ['{}\n]', ':2:1: Unexpected'],
  [`a: &a ${'x'.repeat(64_000)}\nb: [${'*a,'.repeat(100)}]`, 'aliases expand past'],
  ['['.repeat(100_000), 'nested deeper'],
  [['a0: &a0 x', ...laughs].join('\n'), 'aliases expand past'],
])('refuses bad text (%#)', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test('any text is read or refused, never a crash', () => {
  const pieces = fc.constantFrom(
    ...'a1:-?[]{},#"\'|>\n\t ',
    ': ',
    '- ',
    '&x ',
    '*x',
    '<<',
    '!!set ',
    '!!omap ',
    '---\n',
    '%YAML 1.1\n',
  );
  fc.assert(
    fc.property(fc.array(pieces, { maxLength: 14 }), (parts) => {
      try {
        parseDocuments(parts.join(''), 'f');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});
