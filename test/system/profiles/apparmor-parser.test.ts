/** Holds the AppArmor export and the glob matcher against apparmor_parser. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeBytes } from '../../../src/abi/bytes.js';
import { loadPolicy } from '../../../src/vki/config/load.js';
import { exportPolicy } from '../../../src/vki/export/export.js';
import { escapeGlob, parseGlob } from '../../../src/vki/policy/glob.js';
import { GlobAutomaton } from '../../../src/vki/policy/automaton.js';
import type { Policy } from '../../../src/vki/policy/policy.js';
import { PROJECT_ROOT } from '../../support/cli.js';
import { awkwardPaths, confinements, globs, SHORT_PATHS, vki } from '../../support/policies.js';

function compile(profile: string, ...flags: string[]) {
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const { status, stderr, error } = spawnSync('apparmor_parser', ['-QK', '--jobs=0', ...flags], {
    input: profile,
    env,
  });
  if (error) throw error;
  expect(status, String(stderr).slice(-500)).toBe(0);
  return stderr.toString('latin1');
}

/** For each profile, whether the parser's own regular expressions match a path. One run does all. */
function parserMatchers(profiles: string[]) {
  const named = profiles.map((text, n) => text.replace(/^profile \S+/, `profile p${n}`));
  const [, ...parts] = compile(named.join('\n'), '-D', 'rule-exprs').split(/^aare: p(\d+) .*\n/m);
  // A profile's name is dumped before its rules, and again for each peer that names it.
  const dumps = profiles.map((_, n) =>
    parts.filter((__, at) => at % 2 && parts[at - 1] === String(n)).join(''),
  );
  return dumps.map((dump) => {
    // The parser's dialect has no "?" operator and no counted repeats.
    const patterns = [...dump.matchAll(/^rule: (.*?) {2}-> {2}/gms)]
      .map(([, source]) =>
        source!.replace(/\\.|[?{}]/gs, (text) => (text.length > 1 ? text : `\\${text}`)),
      )
      .map((source) => new RegExp(`^(${source})$`));
    return (path: string) =>
      patterns.some((pattern) => pattern.test(encodeBytes(path).toString('latin1')));
  });
}

/** Only the file rules, so that the dump holds nothing else. */
function allowing(path: string) {
  const policy = vki({ files: { default: 'deny', rules: [{ path, allow: 'r' }] } });
  const lines = exportPolicy(policy, { format: 'apparmor', baseline: 'none' }).text.split('\n');
  return `profile p {\n${lines.filter((line) => line.startsWith('  "')).join('\n')}\n}`;
}

function compileAll(policies: Policy[]) {
  expect(policies.length).toBeGreaterThan(5);
  const texts = policies.map(
    (policy, n) => exportPolicy(policy, { format: 'apparmor', name: `p${n}` }).text,
  );
  // One file has one abi line, at its top.
  const abi = /^abi .*\n/;
  compile(texts.filter((text) => !abi.test(text)).join(''));
  compile(
    texts
      .filter((text) => abi.test(text))
      .map((text, n) => (n ? text.replace(abi, '') : text))
      .join(''),
  );
}

it('accepts the export of generated policies', () => {
  compileAll(fc.sample(confinements, { seed: 1, numRuns: 100 }).map(vki));
});

it('accepts the export of every profile in the corpus', () => {
  const folder = join(PROJECT_ROOT, '../shared/corpus/apparmor');
  compileAll(readdirSync(folder).map((name) => loadPolicy(join(folder, name)).policy));
});

function expectSameLanguages(samples: string[], profile: (glob: string) => string) {
  const paths = [...SHORT_PATHS, '/-', '/]', '/^', '/\\'];
  parserMatchers(samples.map(profile)).forEach((matches, n) => {
    const ours = new GlobAutomaton([parseGlob(samples[n]!)]);
    expect(paths.filter(matches), samples[n]).toEqual(
      paths.filter((path) => ours.run(path).matches.length > 0),
    );
  });
}

it('reads a glob as we do', () => {
  expectSameLanguages(
    fc.sample(globs, { seed: 1, numRuns: 300 }),
    (glob) => `profile p { "${glob}" r, }`,
  );
});

it('reads an exported glob as we read the original', () => {
  const unusual = ['{/a,/b}/*', '{,/a}/b*', '{/a/,/b/}*', '/[\\]^a-]', '/[^-a]', '/[\\\\a]'];
  expectSameLanguages([...fc.sample(globs, { seed: 2, numRuns: 300 }), ...unusual], allowing);
});

it('reads an exported path with spaces, quotes, commas and glob characters as that path', () => {
  const paths = [...new Set(fc.sample(awkwardPaths, { seed: 1, numRuns: 500 }))];
  parserMatchers(paths.map((path) => allowing(escapeGlob(path)))).forEach((matches, n) => {
    expect(paths.filter(matches)).toEqual([paths[n]]);
  });
});
