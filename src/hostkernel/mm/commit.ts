/** Overcommit: how much memory may be promised, and how much has been. */
import { OVERCOMMIT_ALWAYS, OVERCOMMIT_GUESS } from '../../abi/constants/mm.js';
import { capableQuietly } from '../cred/capable.js';
import { KERN_WARNING } from '../log/log-buffer.js';
import type { Task } from '../task/task.js';
import type { Memory } from './memory.js';
import { kilobytes } from './page.js';

export interface SavedCommitAccount {
  readonly mode: number;
  readonly ratio: number;
  readonly kbytes: number;
  readonly committed: number;
}

/** The overcommit_* settings, with the counter that they limit. */
export class CommitAccount {
  mode: number = OVERCOMMIT_GUESS;
  ratio = 50;
  kbytes = 0;
  /** Committed_AS, in pages. */
  committed = 0;

  constructor(private readonly memory: Memory) {}

  /** vm_commit_limit, in pages. */
  get limit(): number {
    const { ramPages, swapPages } = this.memory;
    const ofRam = this.kbytes ? this.kbytes / kilobytes(1) : (ramPages * this.ratio) / 100;
    return Math.trunc(ofRam) + swapPages;
  }

  /** The ratio and the absolute size are alternatives: setting one clears the other. */
  setRatio(ratio: number): undefined {
    this.ratio = ratio;
    this.kbytes = 0;
  }

  setKbytes(kbytes: number): undefined {
    this.kbytes = kbytes;
    this.ratio = 0;
  }

  /** __vm_enough_memory: commits the pages and returns itself, or refuses. */
  reserve(task: Task, pages: number): this | undefined {
    if (this.allows(task, pages)) {
      this.committed += pages;
      return this;
    }
    const who = `pid: ${task.pids[0]}, comm: ${task.comm}`;
    const text = `__vm_enough_memory: ${who}, no enough memory for the allocation`;
    task.kernel.log.printk(KERN_WARNING, text, task);
    return undefined;
  }

  release(pages: number): void {
    this.committed -= pages;
  }

  save(): SavedCommitAccount {
    const { mode, ratio, kbytes, committed } = this;
    return { mode, ratio, kbytes, committed };
  }

  restore(saved: SavedCommitAccount): void {
    Object.assign(this, saved);
  }

  private allows(task: Task, pages: number): boolean {
    const { memory } = this;
    if (this.mode === OVERCOMMIT_ALWAYS) return true;
    if (this.mode === OVERCOMMIT_GUESS) return pages <= memory.ramPages + memory.swapPages;

    const reserve = (name: string): number =>
      Math.floor(task.kernel.sysctls.integer(name) / kilobytes(1));
    const forRoot = capableQuietly(task, 'CAP_SYS_ADMIN') ? 0 : reserve('vm.admin_reserve_kbytes');
    const share = Math.floor(memory.spaceOf(task).totalVm / 32);
    const forRecovery = Math.min(share, reserve('vm.user_reserve_kbytes'));
    return this.committed + pages < this.limit - forRoot - forRecovery;
  }
}
