/** Makes the bundles that bench/runc.ts runs: each program with and without its minimized policy. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadDocument } from '../../src/input/document.js';
import { extractImage } from '../../src/input/image/extract.js';
import { formatJson } from '../../src/output/json.js';
import { containerFromDocument } from '../../src/runtime/container/config.js';
import type { RuntimeConfig } from '../../src/runtime/runc/blueprint.js';
import { enforce } from '../../src/runtime/runc/enforce.js';
import { blueprintOfSpec, probeHost } from '../../src/runtime/runc/engine.js';
import { loadPolicy } from '../../src/vki/config/load.js';

export interface Job {
  readonly name: string;
  /** A ctr.yaml in the folder. */
  readonly config: string;
  /** What is measured, and what is traced, where those are not the config's own. */
  readonly args?: readonly string[];
  readonly trace: readonly string[];
}

export type Bundles = Readonly<Record<'plain' | 'minimized', string>>;

/** With `network`, the container joins that namespace. */
export async function makeBundles(folder: string, job: Job, network?: string): Promise<Bundles> {
  const { name, config, args, trace } = job;
  const file = (suffix: string): string => join(folder, name + suffix);
  vkimg('trace', '-o', file('.strace'), '--config', join(folder, config), ...trace);
  vkimg('minimize', file('.strace'), '--args', '-o', file('.vki.yaml'));

  const document = loadDocument(join(folder, config)).without('vki');
  const { spec } = await containerFromDocument(document);
  const process = { ...spec.process, args: args ?? spec.process.args };
  const host = await probeHost();
  const write = (kind: keyof Bundles, policy = spec.policy): string => {
    const bundle = file(`-${kind}`);
    const blueprint = blueprintOfSpec({ spec: { ...spec, process, policy }, warnings: [] });
    mkdirSync(bundle);
    extractImage({ path: config, root: blueprint.root.tree }, join(bundle, 'rootfs'));
    const json = joining(enforce(blueprint, host, name).config, network);
    writeFileSync(join(bundle, 'config.json'), formatJson(json, { bigints: 'number' }));
    return bundle;
  };
  return {
    plain: write('plain'),
    minimized: write('minimized', loadPolicy(file('.vki.yaml')).policy),
  };
}

function joining(config: RuntimeConfig, path?: string): RuntimeConfig {
  const namespaces = config.linux.namespaces?.map((each) =>
    each.type === 'network' ? { ...each, path } : each,
  );
  return { ...config, linux: { ...config.linux, namespaces } };
}

function vkimg(...args: string[]): void {
  execFileSync(process.execPath, ['bin/vkimg', ...args], { stdio: 'pipe' });
}
