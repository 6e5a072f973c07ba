/** The library's short ways in: from plain objects and script text, to lists of events. */
import { documentOf } from '../input/document.js';
import type { VkiConfig } from '../vki/config/config.js';
import { policyFromDocument, type LoadedPolicy } from '../vki/config/load.js';
import {
  containerFromDocument,
  loadContainer,
  type ContainerConfig,
  type LoadedContainer,
} from './container/config.js';
import type { Container } from './container/container.js';
import { isSyscallEvent, type ContainerEvent, type SyscallEvent } from './events.js';
import { hostFromDocument, type HostConfig } from './host-config.js';
import { Host } from './host.js';
import { runContainer, runLines, type RunResult } from './run.js';
import { loadScript } from './script/load.js';

export interface RunReport extends RunResult {
  readonly events: readonly ContainerEvent[];
}

/** What `vkrun run` does, for a ctr.yaml's path or its keys. */
export async function run(config: string | ContainerConfig, host?: Host): Promise<RunReport> {
  const { spec, warnings } = await (typeof config === 'string'
    ? loadContainer(config)
    : containerFromConfig(config));
  const events: ContainerEvent[] = [];
  const result = await runContainer(spec, (event) => events.push(event), host);
  return { ...result, warnings: [...warnings, ...result.warnings], events };
}

/** Makes calls from the container's first process, which stays for more. Returns their events. */
export function runScript(container: Container, script: string): SyscallEvent[] {
  const events: ContainerEvent[] = [];
  const lines = loadScript(script, { file: 'script' });
  runLines(container.id, container.init, lines, (event) => events.push(event), true);
  return events.filter(isSyscallEvent);
}

/** A fresh host, from a host file's keys. */
export function createHost(config: HostConfig = {}): Host {
  return new Host(hostFromDocument(documentOf(config, 'host')));
}

/** Paths in the config are relative to the working directory. */
export async function containerFromConfig(config: ContainerConfig): Promise<LoadedContainer> {
  return containerFromDocument(documentOf(config, 'container'));
}

export function policyFromConfig(config: VkiConfig): LoadedPolicy {
  return policyFromDocument(documentOf(config, 'vki'));
}
