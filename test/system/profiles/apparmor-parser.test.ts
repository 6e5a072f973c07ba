/** Holds the AppArmor export and the glob matcher against apparmor_parser. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeBytes } from '../../../src/abi/bytes.js';
import { loadPolicy } from '../../../src/vki/config/load.js';
import { exportPolicy } from '../../../src/vki/export/export.js';
import { escapeGlob } from '../../../src/vki/policy/glob.js';
import type { Policy } from '../../../src/vki/policy/policy.js';
import { PROJECT_ROOT } from '../../support/cli.js';
import { awkwardPaths, confinements, globMatches, globs, SHORT_PATHS, vki } from '../../support/policies.js';

function compile(profile: string, ...flags: string[]) {
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const { status, stderr, error } = spawnSync('apparmor_parser', ['-QK', ...flags], { input: profile, env });
  if (error) throw error;
  expect(status, `${profile}\n${stderr}`).toBe(0);
  return stderr.toString('latin1');
}

/** Whether the parser's own regular expressions for a profile match a path. */
function parserMatches(profile: string) {
  const dump = compile(profile, '-D', 'rule-exprs');
  const sources = [...dump.matchAll(/^rule: (.*?) {2}-> {2}/gms)].map(([, source]) => source!);
  // The parser's dialect has no "?" operator and no counted repeats.
  const patterns = sources.map((source) => source.replace(/\\.|[?{}]/gs, (text) => (text.length > 1 ? text : `\\${text}`)));
  return (path: string) => patterns.some((pattern) => new RegExp(`^(${pattern})$`).test(encodeBytes(path).toString('latin1')));
}

const profileOf = (policy: Policy) => exportPolicy(policy, { format: 'apparmor', baseline: 'none' }).text;
const allowing = (path: string) => profileOf(vki({ files: { default: 'deny', rules: [{ path, allow: 'r' }] } }));

it('accepts the export of generated policies', () => {
  const property = fc.property(confinements, (config) => {
    compile(exportPolicy(vki(config), { format: 'apparmor' }).text);
  });
  fc.assert(property, { seed: 1, numRuns: 150, endOnFailure: true });
});

it('accepts the export of every profile in the corpus', () => {
  const folder = join(PROJECT_ROOT, '../shared/corpus/apparmor');
  expect(readdirSync(folder).length).toBeGreaterThan(5);
  for (const name of readdirSync(folder)) compile(profileOf(loadPolicy(join(folder, name)).policy));
});

it('reads a glob as we do, as written and as exported', () => {
  const property = fc.property(globs, (glob) => {
    const ours = SHORT_PATHS.filter((path) => globMatches(glob, path));
    expect(SHORT_PATHS.filter(parserMatches(`profile p { "${glob}" r, }`))).toEqual(ours);
    expect(SHORT_PATHS.filter(parserMatches(allowing(glob)))).toEqual(ours);
  });
  fc.assert(property, { seed: 1, numRuns: 150, endOnFailure: true });
});

it('reads an exported path with spaces, quotes, commas and glob characters as that path', () => {
  const property = fc.property(awkwardPaths, awkwardPaths, (path, other) => {
    const matches = parserMatches(allowing(escapeGlob(path)));
    expect([matches(path), matches(other)]).toEqual([true, other === path]);
  });
  fc.assert(property, { seed: 1, numRuns: 200, endOnFailure: true });
});

it.each(['{/a,/b}/*', '{,/a}/b*', '{/a/,/b/}*', '/[\\]^a-]', '/[^-a]'])('reads the export of %s as we do', (glob) => {
  const paths = [...SHORT_PATHS, '/-', '/]', '/^'];
  expect(paths.filter(parserMatches(allowing(glob)))).toEqual(paths.filter((path) => globMatches(glob, path)));
});
