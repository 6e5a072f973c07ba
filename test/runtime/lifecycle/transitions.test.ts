import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { LastingHost } from '../../../src/runtime/lifecycle/lasting-host.js';
import { defaultPolicy } from '../../../src/vki/policy/defaults.js';
import { tempDir } from '../../support/cli.js';
import { lastingHost } from '../../support/state.js';

const OPERATIONS = {
  start: (host: LastingHost, id: string) => host.start(id),
  exec: (host: LastingHost, id: string) => host.exec(id, 'getpid()'),
  update: (host: LastingHost, id: string) => host.update(id, defaultPolicy()),
  kill: (host: LastingHost, id: string) => host.kill(id),
  delete: (host: LastingHost, id: string) => host.delete(id),
  force: (host: LastingHost, id: string) => host.delete(id, { force: true }),
};

/** From the runtime specification; runc adds that a created container may be entered and deleted. */
const LEGAL: Record<string, Record<string, string | undefined>> = {
  created: {
    start: 'running',
    exec: 'created',
    update: 'created',
    kill: 'stopped',
    delete: 'gone',
    force: 'gone',
  },
  running: { exec: 'running', update: 'running', kill: 'stopped', force: 'gone' },
  stopped: { delete: 'gone', force: 'gone' },
  gone: { force: 'gone' },
};

describe('transitions', () => {
  const template = lastingHost();
  beforeAll(async () => {
    await template.create('created');
    await template.launch('running');
    await template.create('stopped');
    await template.host.kill('stopped', 'KILL');
  });

  const cases = Object.keys(LEGAL).flatMap((from) =>
    Object.keys(OPERATIONS).map((name) => [name, from]),
  );
  test.each(cases)('%s on a container that is %s', async (name, from) => {
    const root = join(tempDir(), 'state');
    cpSync(template.root, root, { recursive: true });
    const { host } = lastingHost(root);
    const done = OPERATIONS[name as keyof typeof OPERATIONS](host, from!);
    const to = LEGAL[from!]![name!];
    if (to) await done;
    else {
      await expect(done).rejects.toThrow(
        from === 'gone' ? /does not exist/ : new RegExp(`(from|is|already) ${from}`),
      );
    }
    expect(host.list().find(({ id }) => id === from)?.status ?? 'gone').toBe(to ?? from);
  });

  test('a refusal names both ends', async () => {
    await expect(template.host.start('stopped')).rejects.toThrow(
      'cannot go from stopped to running',
    );
  });

  test('an id is used once, and is never a path', async () => {
    await expect(template.create('stopped')).rejects.toThrow('already exists');
    for (const id of ['..', '../x', 'a/b', '']) {
      expect(() => template.host.state(id)).toThrow('is not a container id');
      await expect(template.host.delete(id, { force: true })).rejects.toThrow(
        'is not a container id',
      );
    }
  });
});
