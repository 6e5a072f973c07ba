import { chmodSync, linkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentOf } from '../../../src/input/document.js';
import { containerFromDocument } from '../../../src/runtime/container/config.js';
import type { Container } from '../../../src/runtime/container/container.js';
import type { ContainerEvent } from '../../../src/runtime/events.js';
import { runLines } from '../../../src/runtime/run.js';
import { loadScript } from '../../../src/runtime/script/load.js';
import { type Saved, Scene } from '../../../src/runtime/state/scene.js';
import { tempDir } from '../../support/cli.js';
import { PRIVILEGED } from '../../support/privileged.js';
import { randomScript, SURVEY, TOPICS } from './random-script.js';

const RUNS = Number(process.env.ROUND_TRIPS ?? 3);

const rootfs = tempDir({ 'etc/secret': 'key', 'etc/motd': 'hi', 'usr/other': '', 'bin/app': '' });
linkSync(join(rootfs, 'etc/motd'), join(rootfs, 'usr/same'));
chmodSync(join(rootfs, 'bin/app'), 0o755);

const denied = ['/etc/secret', '/d/secret', '/vol/**secret'].map((path) => ({ path, deny: 'r' }));
const { spec } = await containerFromDocument(
  documentOf(
    {
      ...PRIVILEGED,
      rootfs,
      mounts: [
        { destination: '/vol', source: '/srv' },
        { destination: '/sys/fs/cgroup', type: 'cgroup' },
      ],
      vki: {
        ...(PRIVILEGED.vki as object),
        syscalls: { default: 'allow', rules: [{ names: ['keyctl'], action: 'EPERM' }] },
        files: { rules: denied },
        isolate: ['log'],
      },
    },
    'ctr.yaml',
  ),
  'c',
);

const survey = loadScript(SURVEY, { file: 'survey' });

/** Through JSON and back. */
function stored(scene: Scene) {
  const { kernel, container } = JSON.parse(JSON.stringify(scene.save())) as Saved;
  const own = { id: 'c', body: container!.body, image: spec.image };
  return Scene.restore({ kernel, neighbours: [], logOf: () => [], container: own });
}

function run(steps: { line: string; task: number }[], between: (scene: Scene) => Scene) {
  const events: ContainerEvent[] = [];
  let scene = Scene.boot();
  scene.host.create(spec);
  for (const { line, task: choice } of steps) {
    const tasks = [...scene.container!.init.pidNamespace.tasks.values()].filter(
      ({ exited }) => !exited,
    );
    const task = tasks[choice % tasks.length];
    if (!task) break;
    // The end of pid 1 would be the end of the test.
    if (
      task.group.leader === scene.container!.init &&
      /^(exit|execve)/.test(line) &&
      task.group.threads.size > +line.startsWith('execve')
    ) {
      continue;
    }
    runLines('c', task, loadScript(line, { file: 'script' }), (event) => events.push(event), true);
    scene = between(scene);
  }
  for (const task of [...scene.container!.init.pidNamespace.tasks.values()]) {
    runLines('c', task, survey, (event) => events.push(event), true);
  }
  return { events, ...remains(scene.container!) };
}

/** What the host is left with, before and after the container has gone. */
function remains(container: Container) {
  const { kernel, vkm } = container.host;
  const { calls, denials } = container.vki!.counters;
  const before = {
    calls,
    denials,
    console: container.console.text(),
    memory: kernel.memory.save(),
  };
  container.destroy();
  const bits = [vkm!.bits.file.size, vkm!.bits.directory.size];
  return {
    before,
    bits,
    log: kernel.log.sinceClear(),
    counters: kernel.counters,
    memory: kernel.memory.save(),
  };
}

test.each(Object.entries(TOPICS))(
  'a script about %s gives the same events when the host is stored between its lines',
  (_name, topic) => {
    fc.assert(
      fc.property(randomScript(topic), (steps) => {
        const inOneGo = run(steps, (scene) => scene);
        expect(inOneGo.events.length).toBeGreaterThan(0);
        expect(run(steps, stored)).toEqual(inOneGo);
      }),
      { seed: 4, numRuns: RUNS, endOnFailure: true },
    );
  },
  RUNS * 20_000,
);
