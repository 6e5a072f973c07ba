/** The simulated machine. By default it is the published study's: eight four-core 1.9 GHz chips. */
import type { Hardware } from '../../hostkernel/locks/memory-banks.js';
import { InputError } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';

export const MAX_CORES = 4096;

/** One unit of a workload's time: the 380 cycles that the study measured for moving a cache line. */
export const UNIT_NS = 200;
/** The study's 11,624 cycles. */
export const CONTEXT_SWITCH_NS = 6118;
/** For one core. Assumed: the study gives no figures. A core that spins is running. */
export const WATTS = { running: 10, halted: 4, idle: 2 } as const;

export interface HardwareOptions {
  /** Eight, or as many more as the cores need. */
  readonly chips?: number;
  readonly coresPerChip?: number;
  readonly memory?: Hardware['memory'];
  /** In units of a workload's time. */
  readonly memoryLatency?: number;
}

export type Topology = Omit<Hardware, 'keepsLines'>;

export function hardwareFor(cores: number, options: HardwareOptions): Topology {
  const { coresPerChip = 4, memory = 'numa', memoryLatency = 1 } = options;
  const { chips = Math.max(8, Math.ceil(cores / coresPerChip)) } = options;
  if (!Number.isInteger(cores) || cores < 1 || cores > MAX_CORES) {
    throw new InputError(`cores must be from 1 to ${MAX_CORES}, not ${cores}`);
  }
  if (cores > chips * coresPerChip) {
    const machine = `--chips ${chips} times --cores-per-chip ${coresPerChip}`;
    throw new InputError(`${cores} cores are more than ${machine}`);
  }
  if (!(memoryLatency >= 0.01 && memoryLatency <= 10_000)) {
    throw new InputError(`the memory latency must be from 0.01 to 10000, not ${memoryLatency}`);
  }
  return { chips, coresPerChip, memory, latencyNs: memoryLatency * UNIT_NS };
}

export function describeHardware({ chips, coresPerChip, memory, latencyNs }: Topology): string {
  const latency = `memory latency ${latencyNs / UNIT_NS} (${latencyNs} ns)`;
  return `${chips} × ${coresPerChip} cores, ${memory.toUpperCase()}, ${latency}`;
}

/** `8`, `1-32`, `1,2,4` or `8-64:8`, as ascending core counts. */
export function parseCores(list: string): number[] {
  const counts = new Set<number>();
  for (const part of list.split(',')) {
    const [, from, to = from, by = '1'] = /^(\d+)(?:-(\d+)(?::(\d+))?)?$/.exec(part.trim()) ?? [];
    const [first, last, step] = [Number(from), Number(to), Number(by)];
    if (!(first <= last && step > 0)) {
      throw new InputError(`${quote(part)} is not a core count such as 8, 1-32, 1,2,4 or 8-64:8`);
    }
    if (first < 1 || last > MAX_CORES) {
      throw new InputError(`cores must be from 1 to ${MAX_CORES}, not ${quote(part)}`);
    }
    for (let count = first; count <= last; count += step) counts.add(count);
  }
  return [...counts].sort((a, b) => a - b);
}
