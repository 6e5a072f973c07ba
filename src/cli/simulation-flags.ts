/** The flags that vkscale's lock experiments share: the machine, and the length of a run. */
import type { OptionFlag } from '@oclif/core/interfaces';
import { type HardwareOptions, MAX_CORES } from '../tools/scale/hardware.js';
import type { RunOptions } from '../tools/scale/rig.js';
import { Flags } from './command.js';
import { positiveFlag } from './figures-command.js';

export function coresFlag(fallback: string): OptionFlag<string> {
  const summary = 'Core counts, such as 8, 1-32, 1,2,4 or 8-64:8';
  return Flags.string({ summary, default: fallback, helpValue: 'LIST' });
}

export function kernelFlag(fallback: string): OptionFlag<string> {
  const summary = 'Lock profiles: linux-2.6, solaris, freebsd, all, or a file';
  return Flags.string({ summary, default: fallback, helpValue: 'LIST' });
}

export function eventsFlag(fallback: number): OptionFlag<number> {
  const summary = 'Events to measure each point over; more gives less noise';
  return Flags.integer({ summary, default: fallback, min: 1000, max: 1e9, helpValue: 'N' });
}

export const SCHEDULER_FLAG = Flags.string({
  summary: 'Schedulers: default, aware (of lock contention), or all',
  default: 'default',
  helpValue: 'LIST',
});

export const SIMULATION_FLAGS = {
  chips: Flags.integer({
    summary: 'Chips; 8, or more if needed',
    min: 1,
    max: MAX_CORES,
    helpValue: 'N',
  }),
  'cores-per-chip': Flags.integer({
    summary: 'Cores a chip',
    default: 4,
    min: 1,
    max: MAX_CORES,
    helpValue: 'N',
  }),
  memory: Flags.option({
    summary: 'A memory bank for each chip, or one for all',
    options: ['numa', 'uma'] as const,
    default: 'numa',
  })(),
  'memory-latency': positiveFlag({ summary: 'Of one access, in units of 200 ns', default: 1 }),
  seed: Flags.integer({ summary: 'Seeds everything random', default: 1, helpValue: 'N' }),
};

export const WORKER_FLAGS = {
  threads: Flags.boolean({ summary: 'Workers are threads, and so share a descriptor table' }),
  'user-time': Flags.string({
    summary: 'Time in user space before each call, such as 20us',
    default: '0',
    helpValue: 'TIME',
  }),
};

interface SimulationFlags extends Pick<HardwareOptions, 'chips' | 'memory'>, RunOptions {
  readonly 'cores-per-chip': number;
  readonly 'memory-latency': number;
}

export function simulationOptions(
  flags: Omit<SimulationFlags, 'scheduler'>,
): HardwareOptions & Omit<RunOptions, 'scheduler'> {
  const { chips, memory, events, seed } = flags;
  const [coresPerChip, memoryLatency] = [flags['cores-per-chip'], flags['memory-latency']];
  return { chips, coresPerChip, memory, memoryLatency, events, seed };
}
