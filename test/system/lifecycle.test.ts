import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, watch } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../../src/hostkernel/random.js';
import { validateFile } from '../../src/runtime/validate.js';
import { binaryPath, PROJECT_ROOT } from '../support/cli.js';
import { lastingHost } from '../support/state.js';

const MINUTES = 60_000;
const CONFIG = join(PROJECT_ROOT, 'examples/ctr.yaml');

function command(root: string, ...args: string[]) {
  return spawn(process.execPath, [binaryPath('vkrun'), '--root', root, ...args], {
    stdio: 'ignore',
  });
}

const corpus = join(PROJECT_ROOT, '../shared/corpus/oci');
const examples = readdirSync(corpus, { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.json'),
);

test.each(examples)('the OCI example %s', async (name) => {
  const result = validateFile(join(corpus, name));
  if (name.includes('freebsd')) await expect(result).rejects.toThrow('FreeBSD');
  else if (name.includes('zos')) await expect(result).rejects.toThrow('z/OS');
  else if (name.startsWith('bad')) await expect(result).rejects.toThrow(/\.json:\d+/);
  else expect((await result).kind).toBe('oci');
});

test(
  '20 concurrent creates all land',
  async () => {
    const { root, host } = lastingHost();
    const ids = Array.from({ length: 20 }, (_, n) => `c${n}`);
    const exits = await Promise.all(
      ids.map((id) => once(command(root, 'create', id, '--config', CONFIG), 'exit')),
    );
    expect(exits.map(([status]) => status)).toEqual(ids.map(() => 0));
    expect(host.list().map(({ id }) => id)).toEqual(ids.toSorted());
    expect(
      new Set(
        host
          .inspect()
          .containers.flatMap(({ pidNamespace, tasks }) => [
            `ns ${pidNamespace}`,
            tasks[0]?.hostPid,
          ]),
      ).size,
    ).toBe(40);
  },
  2 * MINUTES,
);

/** Kills `count` commands on a host of its own, and gives how many of them had committed. */
async function killAtRandom(count: number, seed: number) {
  const { root, host, warnings, launch, exec, create } = lastingHost();
  await launch('kept', { mounts: [{ source: '/srv', destination: '/data' }] });
  const random = new Random(seed);
  let killed = 0;
  let landed = 0;
  for (let n = 0; killed < count; n++) {
    const id = `c${n}`;
    if (n % 3 === 2) await create(id);
    const before = host.list().map((state) => state.id);
    // The exec changes the host's record and the container's, which must move together.
    const child = command(
      root,
      ...[
        ['exec', 'kept', `mkdir("/${id}", 0755)`, `mkdir("/data/${id}", 0755)`],
        ['create', id, '--config', CONFIG],
        ['delete', id],
      ][n % 3]!,
    );
    // A random time would mostly fall in Node's start-up, so it is a random change to the folder.
    let changes = Math.floor(random.next() * 10);
    const watchers = [root, join(root, 'containers')].map((folder) =>
      watch(folder, () => changes-- === 0 && child.kill('SIGKILL')),
    );
    const [status, signal] = await once(child, 'exit');
    for (const watcher of watchers) watcher.close();
    if (signal) killed++;
    else expect(status).toBe(0);

    const [own, shared] = await exec('kept', `rmdir("/${id}")\nrmdir("/data/${id}")`);
    expect(own?.ret).toBe(shared?.ret);
    const after = host.list().map((state) => state.id);
    expect(after.filter((each) => each !== id)).toEqual(before.filter((each) => each !== id));
    if (signal && (own?.ret === 0 || after.length !== before.length)) landed++;
    if (after.includes(id)) await host.delete(id);
  }
  expect(warnings).toEqual([]);
  expect(readdirSync(root).sort()).toEqual(['containers', 'host.json']);
  expect(readdirSync(join(root, 'containers'))).toHaveLength(1);
  return landed;
}

test(
  '100 commands killed at random points lose nothing, and leave a usable host',
  async () => {
    // Two hosts, so that one command starts up while the other is being killed.
    const [first, second] = await Promise.all([killAtRandom(50, 7), killAtRandom(50, 8)]);
    console.log(`of 100 killed commands, ${first + second} had committed`);
    expect(first + second).toBeGreaterThan(0);
    expect(first + second).toBeLessThan(100);
  },
  6 * MINUTES,
);

test(
  'after 1,000 containers have come and gone, the host is as at the start',
  async () => {
    // Its 2,000 commits would otherwise spend a third of their time waiting for the disk.
    const root = mkdtempSync('/dev/shm/vkernel-');
    onTestFinished(() => rmSync(root, { recursive: true }));
    const { host, create } = lastingHost(root);
    const config = {
      mounts: [{ source: '/srv', destination: '/data' }],
      vki: { version: 1, files: { rules: [{ path: '/data/secret', deny: 'r' }] } },
    } as const;
    await create('first', {}, { files: { '/srv/secret': {} } });
    await host.delete('first');
    const start = host.inspect();
    const ids = Array.from({ length: 1000 }, (_, n) => `c${n}`);
    for (const id of ids) await create(id, config);
    expect(host.inspect('c0')).toMatchObject({
      tasks: 1001,
      vkm: { hostInodeBits: { file: 1, directory: 1 } },
    });
    for (const id of ids) await host.delete(id);
    expect(host.inspect()).toEqual(start);
    expect(readdirSync(join(root, 'containers'))).toEqual([]);
  },
  6 * MINUTES,
);
