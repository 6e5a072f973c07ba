import { join } from 'node:path';
import { expect, test } from 'vitest';
import { validateFile } from '../../src/runtime/validate.js';
import { PROJECT_ROOT, tempDir } from '../support/cli.js';

const check = (text: string) => validateFile(join(tempDir({ file: text }), 'file'));

test.each([
  ['examples/ctr.yaml', 'container'],
  ['examples/host.yaml', 'host'],
  ['examples/web.vki.yaml', 'policy'],
  ['examples/bundle', 'oci'],
  ['test/fixtures/state-v1/state/host.json', 'state'],
])('%s is a valid %s file', async (path, kind) => {
  expect(await validateFile(join(PROJECT_ROOT, path))).toMatchObject({ kind, warnings: [] });
});

test.each([
  ['memory: 1GiB', 'host'],
  ['memory: { thp: never }\nversion: 1', 'policy'],
  ['files: { /a: {} }', 'container'],
  ['{"defaultAction": "SCMP_ACT_ALLOW"}', 'policy'],
  ['profile p {\n  /a r,\n}', 'policy'],
  ['# a note\ngetpid() = 1', 'script'],
  ['containers: { a: {} }\nsteps: [{ run: "getpid() = 1" }]', 'scenario'],
])('%j is told by its content', async (text, kind) => {
  expect((await check(text)).kind).toBe(kind);
});

test.each([
  ['cpus: 0', /file:1.*cpus/],
  ['cpus: 2\nmemory: 1KiB', /file:2.*from 16MiB/],
  ['cpus: 2\nswop: 1GiB', /file:2.*swap/],
  ['vkm: false\nsysctls: { kernel.pid_mx: 1 }', /file:2.*pid_max/],
  ['process: { script: "getpidd()" }', /getpid/],
])('%j is refused', async (text, message) => {
  await expect(check(text)).rejects.toThrow(message);
});

test('a denial that would miss its files is warned of', async () => {
  const config =
    'files: { /d/f: {} }\nvki: { version: 1, files: { rules: [{ path: /d, deny: r }] } }';
  expect((await check(config)).warnings).toMatchObject([{ origin: { line: 2 } }]);
});
