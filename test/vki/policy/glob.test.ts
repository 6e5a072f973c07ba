import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Access } from '../../../src/abi/access.js';
import { InputError } from '../../../src/input/errors.js';
import { GlobAutomaton } from '../../../src/vki/policy/automaton.js';
import { FileMatcher } from '../../../src/vki/policy/files.js';
import { escapeGlob, parseGlob } from '../../../src/vki/policy/glob.js';
import { awkwardPaths, globMatches, refused, vki } from '../../support/policies.js';

describe('globs', () => {
  it.each([
    ['/tmp/*', ['/tmp/a', '/tmp/.a'], ['/tmp/', '/tmp/a/', '/tmp/a/b']],
    ['/tmp/*/', ['/tmp/a/'], ['/tmp/a', '/tmp/']],
    ['/tmp/**', ['/tmp/a', '/tmp/a/', '/tmp/a/b'], ['/tmp/', '/tmp']],
    ['/tmp/**/', ['/tmp/a/', '/tmp/a/b/'], ['/tmp/', '/tmp/a/b']],
    ['/tmp/{,**}', ['/tmp/', '/tmp/a/b'], ['/tmp']],
    ['/etc**', ['/etc', '/etcetera/a'], ['/et']],
    ['/a/*.key', ['/a/.key', '/a/b.key'], ['/a/b/c.key']],
    ['/a/*?', ['/a/b', '/a/bc'], ['/a/']],
    ['/?', ['/a'], ['/', '/é']],
    ['/??', ['/é'], ['/a/']],
    ['/a[^b]c', ['/aac', '/a/c'], ['/abc']],
    ['/[0-9a]', ['/5', '/a'], ['/b']],
    ['/{a,b{c,d}}e', ['/ae', '/bde'], ['/be']],
    ['/a//b', ['/a/b'], []],
    ['/a\\040\\x41\\*', ['/a A*'], ['/a Ab']],
  ])('%s', (glob, yes, no) => {
    expect([...yes, ...no].filter((path) => globMatches(glob, path))).toEqual(yes);
  });

  it.each([
    ['/{a,b', 'never closed'],
    ['/[a', 'never closed'],
    ['/a}', 'closes nothing'],
    ['/{a}', 'two alternatives'],
    ['/a\\', 'backslash'],
    [`/${'{a,'.repeat(50)}${'}'.repeat(50)}`, 'at most 49 deep'],
    ['/'.repeat(70_000), 'at most 65536'],
  ])('refuses a bad glob (%#)', (glob, cause) => {
    expect(() => parseGlob(glob)).toThrow(cause);
  });

  it('matches an escaped path and no neighbour', () => {
    const property = fc.property(awkwardPaths, awkwardPaths, (path, other) => {
      expect(globMatches(escapeGlob(path), path)).toBe(true);
      expect(globMatches(escapeGlob(path), other)).toBe(other === path);
    });
    fc.assert(property, { seed: 1 });
  });

  it('neither multiplies out braces nor backtracks', () => {
    expect(globMatches(`/${'{a,b}'.repeat(500)}`, `/${'ab'.repeat(250)}`)).toBe(true);
    expect(globMatches(`/${'**a'.repeat(60)}b`, `/${'a'.repeat(4000)}`)).toBe(false);
  });

  it('stays right when its cache of states overflows', () => {
    const automaton = new GlobAutomaton([parseGlob(`**a${'?'.repeat(20)}`)]);
    const letters = fc.string({ unit: fc.constantFrom('a', 'b'), minLength: 300, maxLength: 300 });
    for (const text of fc.sample(letters, { seed: 1, numRuns: 100 })) {
      expect(automaton.run(text).matches.length > 0).toBe(text.at(-21) === 'a');
    }
  });

  it('answers any text with a glob or an input error', () => {
    const property = fc.property(
      fc.string({ unit: fc.constantFrom(...'/*?[]^-{},\\ax09é') }),
      (text) => {
        try {
          new GlobAutomaton([parseGlob(text)]).run(text);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('file rules', () => {
  const policy = vki({
    files: {
      default: 'deny',
      rules: [
        { path: '/srv/**', allow: 'rwl' },
        { path: '/srv/key', deny: 'r' },
        { path: '/home/*', allow: 'r', owner: true },
        { path: '/log', allow: 'a' },
      ],
    },
  });
  const matcher = new FileMatcher(policy.files);

  it('lets a denial win, and tells it from a missing permission', () => {
    expect(matcher.decide('/srv/key', Access.READ | Access.WRITE, false)).toMatchObject({
      denied: Access.READ,
      explicit: true,
    });
    expect(matcher.decide('/etc', Access.READ, false)).toMatchObject({ explicit: false });
  });

  it('applies an owner rule to the owner only', () => {
    expect([refused(policy, '/home/a', true), refused(policy, '/home/a')]).toEqual([
      'wxmlk',
      'rwxmlk',
    ]);
  });

  it('lets w append, and does not let a write', () => {
    expect(matcher.decide('/srv/a', Access.APPEND, false)).toBeUndefined();
    expect(matcher.decide('/log', Access.WRITE, false)).toBeDefined();
  });

  it('refuses a link that would give more than its target has', () => {
    expect(matcher.decideLink('/srv/b', '/srv/a', false)).toBeUndefined();
    expect(matcher.decideLink('/srv/b', '/srv/key', true)?.denied).toBe(Access.READ);
    expect(matcher.decideLink('/srv/b', '/srv/key', false)).toBeUndefined();
    expect(matcher.decideLink('/log', '/srv/a', false)?.denied).toBe(Access.LINK);
  });

  it('knows which directories its rules reach', () => {
    const directories = ['/', '/srv/a/b/', '/home/', '/home/a/', '/etc/'];
    expect(directories.filter((path) => matcher.reaches(path))).toEqual([
      '/',
      '/srv/a/b/',
      '/home/',
    ]);
  });

  it('takes 10,000 rules', () => {
    const rules = Array.from({ length: 10_000 }, (_, n) => ({ path: `/d${n}/*.key`, deny: 'r' }));
    const large = new FileMatcher(vki({ files: { rules } }).files);
    expect(large.matching('/d9999/a.key').map(({ path }) => path)).toEqual(['/d9999/*.key']);
  });
});
