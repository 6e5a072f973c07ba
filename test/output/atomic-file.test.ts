import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { writeFileAtomic } from '../../src/output/atomic-file.js';
import { tempDir } from '../support/cli.js';

test('replaces the file behind a link, keeping its mode', () => {
  const folder = tempDir({ real: 'old' });
  fs.chmodSync(`${folder}/real`, 0o640);
  fs.symlinkSync('real', `${folder}/link`);
  writeFileAtomic(`${folder}/link`, 'new');
  expect(fs.readFileSync(`${folder}/real`, 'utf8')).toBe('new');
  expect(fs.statSync(`${folder}/real`).mode & 0o777).toBe(0o640);
  expect(fs.readdirSync(folder).sort()).toEqual(['link', 'real']);
});

test('creates the target of a dangling link', () => {
  const folder = tempDir();
  fs.symlinkSync('real', `${folder}/link`);
  writeFileAtomic(`${folder}/link`, 'new');
  expect(fs.readFileSync(`${folder}/real`, 'utf8')).toBe('new');
});

test('a write that fails leaves the old file and nothing else', () => {
  const folder = tempDir({ out: 'old' });
  expect(() => writeFileAtomic(`${folder}/out`, {} as string)).toThrow(TypeError);
  expect(fs.readFileSync(`${folder}/out`, 'utf8')).toBe('old');
  expect(fs.readdirSync(folder)).toEqual(['out']);
});

test('names the path that cannot be written', () => {
  const folder = tempDir();
  expect(() => writeFileAtomic(`${folder}/no/out`, '')).toThrow('no/out: no such file');
  expect(() => writeFileAtomic(folder, '')).toThrow('is a directory');
});
