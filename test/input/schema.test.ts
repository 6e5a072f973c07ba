import { expect, test } from 'vitest';
import { documentOf, parseDocument } from '../../src/input/document.js';
import { validate } from '../../src/input/schema.js';
import { compiler, schemas } from '../../src/input/validators.js';

const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    vki: { anyOf: [{ type: 'string' }, { $ref: 'vki.schema.json' }] },
    id: { type: 'string', pattern: '^[a-z]+$', patternErrorMessage: 'must be lower-case letters' },
    big: { type: 'integer', minimum: 0 },
    env: {
      type: 'object',
      additionalProperties: { type: 'string' },
      propertyNames: { pattern: '^\\w+$' },
    },
    process: { type: 'object', oneOf: [{ required: ['script'] }, { required: ['replay'] }] },
  },
};
compiler.addSchema(schema, 'sample.schema.json');
Object.assign(schemas, { 'sample.schema.json': schema });

const check = (text: string) => validate(parseDocument(text, 'f'), 'sample');

test('keys and words in another letter case read like the clean ones, and free text stays', () => {
  expect(check('VKI: { Scheduler: { POLICY: Fifo } }\nenv: { Id: Fifo }')).toEqual({
    vki: { scheduler: { policy: 'fifo' } },
    env: { Id: 'Fifo' },
  });
});

test('a 64-bit integer passes, exactly', () => {
  expect(check('big: 0xffffffffffffffff')).toEqual({ big: 2n ** 64n - 1n });
});

test.each([
  ['id: a\nvkii: x', 'f:2:1: unknown key "vkii"; did you mean "vki"?'],
  [
    'vki:\n  Scheduler:\n    policy: fifoo',
    'f:3:5: vki.scheduler.policy: unknown value "fifoo"; did you mean "fifo"?',
  ],
  ['vki:\n  syscals: {}', 'f:2:3: unknown key "syscals"; did you mean "syscalls"?'],
  ['vki: { files: { rules: [{ pth: /a }] } }', 'unknown key "pth"; did you mean "path"?'],
  ['vki: { files: { rules: [{}] } }', /needs the key ("allow" or "deny"|"path")$/],
  ['vki: []', 'vki must be text or a mapping, not a list'],
  ['id: 7', 'id must be text, not 7; put it in quotes'],
  ['id: A1', 'id must be lower-case letters, not "A1"'],
  ['big: "1"', 'big must be an integer, not "1"; remove the quotes'],
  ['big: -1', 'big must be >= 0, not -1'],
  ['big: .inf', 'big must be an integer, not Infinity'],
  ['env:\n  a-b: x', 'f:2:3: the key "a-b" must match'],
  ['process: {}', 'process needs the key "script" or "replay"'],
  ['process: { script: a, replay: b }', 'process takes only one of "script" or "replay"'],
  ['id: a\nID: b', 'f:2:1: duplicate key "id", in another letter case'],
])('%j gets one message', (text, message) => {
  expect(() => check(text)).toThrow(message);
});

test("a library user's object is checked alike, and a cycle in it is refused", () => {
  expect(validate(documentOf({ id: undefined, big: 1n }, '<config>'), 'sample')).toEqual({
    big: 1n,
  });
  const cycle: Record<string, unknown> = {};
  cycle.env = cycle;
  expect(() => validate(documentOf(cycle, '<config>'), 'sample')).toThrow(
    '<config>: is nested deeper',
  );
});
