import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { loadDocument } from '../../../src/input/document.js';
import { validate } from '../../../src/input/schema.js';
import { ownProcessId } from '../../../src/runtime/state/liveness.js';
import { PROJECT_ROOT, tempDir } from '../../support/cli.js';
import { lastingHost } from '../../support/state.js';

afterEach(() => vi.restoreAllMocks());

const filesIn = (root: string) =>
  fs
    .readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.includes('.json'))
    .sort();

test('state is private, fits its schema, and is refused in a folder of someone else', async () => {
  const { host, root, launch } = lastingHost();
  await launch('c');
  expect(filesIn(root)).toEqual(['containers/c.2.json', 'host.json']);
  const modes = ['', 'containers', ...filesIn(root)].map(
    (name) => fs.statSync(join(root, name)).mode & 0o777,
  );
  expect(modes).toEqual([0o700, 0o700, 0o600, 0o600]);
  for (const name of filesIn(root)) validate(loadDocument(join(root, name)), 'state');

  vi.spyOn(process, 'geteuid').mockReturnValue(fs.statSync(root).uid + 1);
  expect(() => host.list()).toThrow('belongs to another user');
  await expect(launch('d')).rejects.toThrow('belongs to another user');
});

const DAMAGE: [string, (text: string) => string, string][] = [
  ['emptied', () => '', 'damaged (it is empty)'],
  ['cut short', (text) => text.slice(0, 999), 'damaged (it is not JSON)'],
  ['edited', (text) => text.replace('"mode":16877', '"mode":16895'), 'damaged (its checksum'],
  ['newer', (text) => text.replace('"version":1', '"version":2'), 'the state has version 2'],
];

test.each(DAMAGE)(
  'a file that is %s is refused by name, and kept',
  async (_how, damage, message) => {
    const { host, root, create, warnings, exec } = lastingHost();
    await create('a');
    await create('b');
    const spoil = (name: string) => {
      const file = join(root, name);
      const text = damage(fs.readFileSync(file, 'utf8'));
      fs.writeFileSync(file, text);
      return { file, text };
    };
    const record = spoil('containers/a.1.json');
    await expect(host.start('a')).rejects.toThrow(message);
    expect(() => host.state('a')).toThrow(record.file);
    await exec('b', 'getpid() = 2');
    expect(host.list().map(({ id }) => id)).toEqual(['b']);
    expect(warnings).toMatchObject([{ origin: { file: record.file } }]);

    const top = spoil('host.json');
    await expect(create('c')).rejects.toThrow(message);
    await expect(host.delete('b', { force: true })).rejects.toThrow(top.file);
    for (const { file, text } of [record, top]) expect(fs.readFileSync(file, 'utf8')).toBe(text);
  },
);

test('delete --force takes a damaged container off the host, and keeps its file', async () => {
  const { host, root, create } = lastingHost();
  await create('a');
  fs.writeFileSync(join(root, 'containers/a.1.json'), 'rubble');
  await host.delete('a', { force: true });
  expect(host.inspect()).toMatchObject({ tasks: 1, containers: [] });
  expect(fs.readFileSync(join(root, 'containers/a.1.json.damaged'), 'utf8')).toBe('rubble');
});

test('a create or a commit that fails leaves the files as they were', async () => {
  const { root, create } = lastingHost();
  await create('a');
  const contents = () =>
    filesIn(root).map((name) => [name, fs.readFileSync(join(root, name), 'utf8')]);
  const before = contents();
  const mounts = [{ source: '/made', destination: '/v' }];
  await expect(create('b', { mounts, sysctls: { 'net.core.somaxconn': 'x' } })).rejects.toThrow(
    'EINVAL',
  );
  vi.spyOn(fs, 'fsyncSync')
    .mockReturnValueOnce()
    .mockImplementationOnce(() => {
      throw Object.assign(new Error(), { code: 'ENOSPC', syscall: 'fsync' });
    });
  await expect(create('b')).rejects.toThrow('no space left');
  expect(contents()).toEqual(before);
});

test("a dead holder's lock is taken over, and what it left is swept", async () => {
  const { root, create, host } = lastingHost();
  await create('a');
  const dead = ownProcessId().replace(/^\d+/, String(spawnSync(process.execPath, ['-v']).pid));
  fs.mkdirSync(join(root, 'lock', `${dead}.x`), { recursive: true });
  for (const name of ['containers/ghost.2.json', 'host.json.new']) {
    fs.writeFileSync(join(root, name), '{');
  }
  await Promise.all(['b', 'c', 'd'].map((id) => create(id)));
  expect(new Set(host.list().map(({ pid }) => pid))).toEqual(new Set([2, 3, 4, 5]));
  expect(fs.readdirSync(root).sort()).toEqual(['containers', 'host.json']);
  expect(filesIn(root)).toHaveLength(5);
});

/** The fixture is never made again: each release must open what version 1 wrote. */
test('a state folder of version 1 opens', async () => {
  const root = join(tempDir(), 'state');
  fs.cpSync(join(PROJECT_ROOT, 'test/fixtures/state-v1/state'), root, { recursive: true });
  fs.chmodSync(root, 0o700);
  const { host, exec } = lastingHost(root);
  expect(host.list()).toMatchObject([{ id: 'old', status: 'running', pid: 2 }]);
  const calls = await exec(
    'old',
    `execve("/data/moved", [], NULL) = -1 EACCES
    keyctl(0) = -1 EPERM
    [pid 1] read(3, "", 9) = 5
    [pid 1] read(5, "", 9) = 4
    [pid 1] pread64(7, "", 9, 0) = 4
    [pid 1] wait4(2, NULL, 0, NULL) = 2
    [pid 1] munmap(0x10000000, 8192) = 0`,
  );
  expect(calls.flatMap(({ data }) => data ?? [])).toEqual(['piped', 'sent', 'kept']);
  expect(host.dmesg('old')).toHaveLength(3);
  await host.delete('old', { force: true });
  expect(host.inspect()).toMatchObject({
    tasks: 1,
    machine: { cpus: 2 },
    vkm: { hostInodeBits: { file: 0 } },
  });
});
