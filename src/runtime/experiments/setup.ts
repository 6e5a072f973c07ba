/** The hosts and containers that the scheduler's experiments run on. */
import { DEFAULT_MACHINE } from '../../hostkernel/machine.js';
import { DEFAULT_COSTS, type Costs } from '../../hostkernel/sched/tunables.js';
import { documentOf } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { readContainer, type ContainerConfig } from '../container/config.js';
import type { Container } from '../container/container.js';
import type { WorkloadConfig } from '../container/spec.js';
import { Host } from '../host.js';
import type { Measures, Meter } from '../workloads/meter.js';
import { startWorkload } from '../workloads/registry.js';
import type { ExperimentOptions } from './experiment.js';

const ORIGIN = { file: 'vkrun bench' };

export interface Started {
  readonly container: Container;
  readonly meter: Meter;
}

export function newHost(options: ExperimentOptions, label: string): Host {
  const { cpus, ...costs } = hardwareOf(options);
  const host = new Host({ machine: { cpus } });
  Object.assign(host.kernel.scheduler.costs, costs);
  options.observe?.(host.kernel, label);
  return host;
}

/** The parameters that every run depends on. */
export function hardwareOf(
  options: ExperimentOptions,
): { cpus: number } & Pick<Costs, 'syscallNs' | 'contextSwitchNs'> {
  return {
    cpus: options.cpus ?? DEFAULT_MACHINE.cpus,
    syscallNs: options.syscallNs ?? DEFAULT_COSTS.syscallNs,
    contextSwitchNs: options.contextSwitchNs ?? DEFAULT_COSTS.contextSwitchNs,
  };
}

export function createContainer(host: Host, config: ContainerConfig): Container {
  return host.create(readContainer(documentOf(config, ORIGIN.file)).spec);
}

export function start(host: Host, config: ContainerConfig, workload: WorkloadConfig): Started {
  const container = createContainer(host, config);
  return { container, meter: startWorkload(container.init, workload, ORIGIN) };
}

/** Runs the host until this workload has ended. */
export function finish({ container, meter }: Started): Measures {
  container.host.kernel.scheduler.runUntil(() => container.init.exited);
  if (meter.measures) return meter.measures;
  throw new InputError(`${container.init.comm} could not run to its end with these settings`);
}
