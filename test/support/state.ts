/** Lasting hosts in folders of their own, and containers to put on them. */
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { documentOf } from '../../src/input/document.js';
import type { Warning } from '../../src/input/errors.js';
import { type ContainerConfig, containerFromDocument } from '../../src/runtime/container/config.js';
import { formatEvent } from '../../src/runtime/event-text.js';
import { isSyscallEvent } from '../../src/runtime/events.js';
import { type HostConfig, hostFromDocument } from '../../src/runtime/host-config.js';
import { LastingHost } from '../../src/runtime/lifecycle/lasting-host.js';
import { loadBundle } from '../../src/runtime/oci/bundle.js';
import { tempDir } from './cli.js';

export function lastingHost(root = join(tempDir(), 'state')) {
  const warnings: Warning[] = [];
  const host = new LastingHost({ root, onWarning: (warning) => warnings.push(warning) });

  async function create(id: string, config: ContainerConfig = {}, machine?: HostConfig) {
    const loaded = await containerFromDocument(documentOf(config, 'ctr.yaml'), id);
    return host.create(loaded, machine && hostFromDocument(documentOf(machine, 'host.yaml')));
  }

  async function launch(...args: Parameters<typeof create>) {
    await create(...args);
    await host.start(args[0], { stay: true });
  }

  /** Fails the test if an expectation is not met. Returns the events of the calls. */
  async function exec(id: string, script: string) {
    const calls = (await host.exec(id, script)).events.filter(isSyscallEvent);
    expect(calls.filter((call) => call.expected).map((call) => formatEvent(call))).toEqual([]);
    return calls;
  }
  return { root, host, warnings, create, launch, exec };
}

const NAMESPACES = ['pid', 'mount', 'network', 'ipc', 'uts'].map((type) => ({ type }));

/** A bundle whose program is /bin/app, a stand-in that the emulator takes for an executable. */
export function bundleDir({ process, linux, ...rest }: Record<string, unknown> = {}, files = {}) {
  const config = {
    ociVersion: '1.2.0',
    root: { path: 'rootfs' },
    process:
      process === null ? undefined : { cwd: '/', args: ['/bin/app'], ...(process as object) },
    mounts: [
      { destination: '/proc', type: 'proc' },
      { destination: '/dev', type: 'tmpfs' },
    ],
    linux: { namespaces: NAMESPACES, ...(linux as object) },
    ...rest,
  };
  const folder = tempDir({
    'config.json': JSON.stringify(config, null, 2),
    'rootfs/bin/app': '',
    ...files,
  });
  chmodSync(join(folder, 'rootfs/bin/app'), 0o755);
  return folder;
}

export function bundle(id: string, ...args: Parameters<typeof bundleDir>) {
  return loadBundle(bundleDir(...args), id);
}
