/**
 * The memory system that lock contention plays out on. Each bank serves one cache miss at a time,
 * so a crowd of waiters re-reading a lock word delays the one store that would release them.
 */
import type { Kernel } from '../kernel.js';
import type { Task } from '../task/task.js';

export interface Hardware {
  readonly chips: number;
  readonly coresPerChip: number;
  /** `numa` has a bank for each chip; `uma` has one for all. */
  readonly memory: 'numa' | 'uma';
  /** The time that a bank takes over one access. */
  readonly latencyNs: number;
  /** Whether a line stays in the cache of the CPU that wrote it, until another CPU touches it. */
  readonly keepsLines: boolean;
}

export type Access = 'cacheMiss' | 'lockMiss' | 'store';

export class MemoryBanks {
  readonly accesses: Record<Access, number> = { cacheMiss: 0, lockMiss: 0, store: 0 };
  /** For each bank, the time that accesses have spent in its queue or being served. */
  readonly queuedNs: Float64Array;
  private readonly freeAt: Float64Array;

  constructor(
    private readonly kernel: Kernel,
    readonly hardware: Hardware,
  ) {
    const count = hardware.memory === 'uma' ? 1 : hardware.chips;
    this.queuedNs = new Float64Array(count);
    this.freeAt = new Float64Array(count);
  }

  /** Queues an access at a chip's bank, and returns how long the CPU stalls for it. */
  access(kind: Access, chip: number): number {
    const { now } = this.kernel.scheduler.engine;
    const bank = chip % this.freeAt.length;
    const done = Math.max(now, this.freeAt[bank] ?? 0) + this.hardware.latencyNs;
    this.freeAt[bank] = done;
    this.queuedNs[bank] = (this.queuedNs[bank] ?? 0) + done - now;
    this.accesses[kind]++;
    return done - now;
  }

  /** A miss on data that may lie in any bank. */
  missAnywhere(): number {
    return this.access('cacheMiss', Math.floor(this.kernel.random.next() * this.freeAt.length));
  }

  chipOf(task: Task): number {
    return Math.floor(cpuOf(task) / this.hardware.coresPerChip);
  }
}

/** One line of shared data. Its methods return how long the CPU stalls. */
export class CacheLine {
  /** The CPU that has it to itself, or -1. */
  private owner = -1;

  constructor(
    private readonly banks: MemoryBanks,
    private readonly chip: number,
  ) {}

  read(task: Task): number {
    if (this.owner === cpuOf(task)) return 0;
    this.owner = -1;
    return this.banks.access('lockMiss', this.chip);
  }

  write(task: Task, kind: Access = 'store'): number {
    if (this.owner === cpuOf(task)) return 0;
    if (this.banks.hardware.keepsLines) this.owner = cpuOf(task);
    return this.banks.access(kind, this.chip);
  }
}

export function cpuOf(task: Task): number {
  return task.se.cpu?.id ?? 0;
}
