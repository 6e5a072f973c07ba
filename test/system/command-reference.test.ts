import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PROJECT_ROOT } from '../support/cli.js';

test('docs/commands.md is what `npm run docs commands` writes', () => {
  const args = ['--import=tsx', 'scripts/docs/commands.ts', '--print'];
  const generated = execFileSync(process.execPath, args, { cwd: PROJECT_ROOT, encoding: 'utf8' });
  expect(readFileSync(`${PROJECT_ROOT}/docs/commands.md`, 'utf8')).toBe(generated);
});
