/** A workload's use of memory: the host serves its faults, and this prices them and its TLB misses. */
import { MAP_ANONYMOUS, MAP_PRIVATE, PROT_READ, PROT_WRITE } from '../../abi/constants/mm.js';
import { touchMemory } from '../../hostkernel/mm/fault.js';
import { hugeFloor, PAGE_SIZE } from '../../hostkernel/mm/page.js';
import type { Steps } from '../../hostkernel/sched/program.js';
import type { Task } from '../../hostkernel/task/task.js';
import { syscall } from './workload.js';

export const MIB = 2 ** 20;

/** Assumed, as round figures for a current x86-64 server. None is fitted to a result. */
export const MEMORY_COSTS = {
  faultNs: 500,
  /** Clearing or copying 4 KiB. */
  fillPageNs: 250,
  accessNs: 50,
  tlbMissNs: 50,
  tlbEntries: 1536,
} as const;

export class MemoryUser {
  tlbMisses = 0;
  /** The longest that one access has taken. */
  worstAccessNs = 0;
  /** The pages, small or huge, that the TLB holds, the least recently used first. */
  private readonly tlb = new Set<number>();

  constructor(readonly task: Task) {}

  /** Maps private memory. Undefined if the kernel refuses. */
  *allocate(bytes: number): Steps<number | undefined> {
    const flags = MAP_PRIVATE | MAP_ANONYMOUS;
    const address = yield syscall('mmap', 0, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
    return typeof address === 'number' ? address : undefined;
  }

  /** Writes a range from end to end. Returns the time that its faults took. */
  fill(address: number, bytes: number): number {
    const { kernel, cgroup } = this.task;
    const { counts } = kernel.memory.groupOf(cgroup);
    const { pageFaults, anon } = counts;
    touchMemory(this.task, address, bytes, true);
    const filled = Math.max(0, counts.anon - anon);
    return (
      (counts.pageFaults - pageFaults) * MEMORY_COSTS.faultNs + filled * MEMORY_COSTS.fillPageNs
    );
  }

  /** Writes one word. Returns the time that it took. */
  access(address: number): number {
    const faultNs = this.fill(address, 1);
    const ns =
      faultNs + MEMORY_COSTS.accessNs + (this.translate(address) ? 0 : MEMORY_COSTS.tlbMissNs);
    this.worstAccessNs = Math.max(this.worstAccessNs, ns);
    return ns;
  }

  /** Whether the TLB had the address. It has it afterwards. */
  private translate(address: number): boolean {
    const page = Math.floor(address / PAGE_SIZE);
    const key = this.task.mm?.pageTable.entries.at(page).value?.huge ? hugeFloor(page) : page;
    const hit = this.tlb.delete(key);
    this.tlb.add(key);
    if (hit) return true;
    this.tlbMisses++;
    for (const oldest of this.tlb) {
      if (this.tlb.size <= MEMORY_COSTS.tlbEntries) break;
      this.tlb.delete(oldest);
    }
    return false;
  }
}
