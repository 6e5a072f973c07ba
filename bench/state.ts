/** A command on a host with 1,000 containers, against the same command on a host with one. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { documentOf } from '../src/input/document.js';
import { readContainer } from '../src/runtime/container/config.js';
import { LastingHost } from '../src/runtime/lifecycle/lasting-host.js';
import { program, report, timeCases } from './support/harness.js';

/** The hard case: all share a volume, and each one's vKI holds bits on it. */
const CONFIG = {
  mounts: [{ source: '/srv', destination: '/data' }],
  vki: { version: 1, files: { rules: [{ path: '/data/secret', deny: 'rw' }] }, isolate: ['log'] },
};

const folder = mkdtempSync(join(tmpdir(), 'vkernel-bench-'));
try {
  const [one, many] = [await hostOf(1), await hostOf(1000)];
  const vkrun = (root: string, ...args: string[]): (() => void) =>
    program(process.execPath, 'bin/vkrun', '--root', root, ...args);
  const call = 'open("/data/secret", O_RDWR|O_CREAT, 0600) = -1 EACCES';
  const times = await timeCases(
    {
      stateOne: vkrun(one, 'state', 'c0'),
      stateMany: vkrun(many, 'state', 'c0'),
      execOne: vkrun(one, 'exec', 'c0', call),
      execMany: vkrun(many, 'exec', 'c0', call),
    },
    15,
  );
  report('1,000 containers, against one', [
    { name: 'vkrun state', measured: times.stateMany, baseline: times.stateOne, target: 2 },
    { name: 'vkrun exec', measured: times.execMany, baseline: times.execOne, target: 2 },
  ]);
} finally {
  rmSync(folder, { recursive: true, force: true });
}

async function hostOf(containers: number): Promise<string> {
  const root = join(folder, String(containers));
  const host = new LastingHost({ root });
  const { spec } = readContainer(documentOf(CONFIG, 'ctr.yaml'));
  for (let n = 0; n < containers; n++) await host.create({ spec: { ...spec, id: `c${n}` } });
  return root;
}
