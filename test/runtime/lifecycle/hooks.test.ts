import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { binaryPath, jsonLines, tempDir } from '../../support/cli.js';
import { bundle, lastingHost } from '../../support/state.js';

const POINTS = [
  'prestart',
  'createRuntime',
  'createContainer',
  'startContainer',
  'poststart',
  'poststop',
];

const shell = (script: string, more = {}) => ({
  path: '/bin/sh',
  args: ['sh', '-c', script],
  ...more,
});

/** Hooks that each note their point and their input, but for those in `others`. */
function noting(others = {}) {
  const file = join(tempDir(), 'calls');
  const note = (point: string) =>
    shell(`read -r state; echo "[\\"$POINT\\", $state]" >> ${file}`, { env: [`POINT=${point}`] });
  const hooks = { ...Object.fromEntries(POINTS.map((point) => [point, [note(point)]])), ...others };
  return { hooks, calls: () => (existsSync(file) ? jsonLines(readFileSync(file, 'utf8')) : []) };
}

test("hooks run in the specification's order, with the state on standard input", async () => {
  const { host } = lastingHost();
  const { hooks, calls } = noting();
  const loaded = await bundle('c', { hooks, annotations: { a: 'b' } });
  await host.create(loaded);
  await host.start('c');
  await host.delete('c', { force: true });
  expect(calls().map(([point]) => point)).toEqual(POINTS);
  expect(
    calls()
      .map(([, { status }]) => status)
      .join(' '),
  ).toBe('creating creating creating created running stopped');
  expect(calls()[0][1]).toEqual({
    ociVersion: '1.2.0',
    id: 'c',
    status: 'creating',
    pid: 2,
    bundle: loaded.bundle,
    annotations: { a: 'b' },
  });
});

test('a hook can use vkrun, and finds its container creating', async () => {
  const { host } = lastingHost();
  const out = join(tempDir(), 'out');
  const hook = shell(`"${process.execPath}" "${binaryPath('vkrun')}" start c 2> ${out}; true`);
  await host.create(await bundle('c', { hooks: { createRuntime: [hook] } }));
  expect(readFileSync(out, 'utf8')).toContain('cannot go from creating to running');
  expect(host.state('c').status).toBe('created');
});

test.each([
  [shell('echo no >&2; exit 3'), 'createRuntime hook #0 (/bin/sh) exited with 3: no'],
  [shell('sleep 4; true', { timeout: 1 }), 'timed out after 1 s'],
  [{ path: '/no/such/hook' }, 'could not be run: ENOENT'],
])('a failed create runs poststop and leaves nothing: %#', async (hook, message) => {
  const { host, root } = lastingHost();
  const { hooks, calls } = noting({ createRuntime: [hook] });
  await expect(host.create(await bundle('c', { hooks }))).rejects.toThrow(message);
  expect(calls().map(([point]) => point)).toEqual(['prestart', 'poststop']);
  expect(readdirSync(root, { recursive: true })).toEqual(['containers']);
});

test('a failed startContainer destroys the container; later hooks only warn', async () => {
  const { host, warnings } = lastingHost();
  const fail = shell('exit 1');
  await host.create(await bundle('c', { hooks: { startContainer: [fail] } }));
  await expect(host.start('c')).rejects.toThrow('startContainer hook #0');
  expect(host.list()).toEqual([]);

  await host.create(await bundle('c', { hooks: { poststart: [fail, fail], poststop: [fail] } }));
  await host.start('c');
  expect(host.state('c').status).toBe('running');
  await host.delete('c', { force: true });
  expect(warnings.map(({ message }) => message.split(' (')[0])).toEqual([
    'poststart hook #0',
    'poststart hook #1',
    'poststop hook #0',
  ]);
});
