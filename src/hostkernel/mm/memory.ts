/** The host's memory manager: its totals, and the life of address spaces. */
import type { Errno } from '../../abi/errno.js';
import type { Inode } from '../fs/inode.js';
import type { Kernel } from '../kernel.js';
import type { Cgroup } from '../task/cgroup.js';
import type { Task } from '../task/task.js';
import { AddressSpace } from './address-space.js';
import { CommitAccount, type SavedCommitAccount } from './commit.js';
import { installMemoryCgroupFiles } from './files/cgroup.js';
import { installMemoryProcFiles } from './files/proc.js';
import { installMemorySettingFiles } from './files/settings.js';
import { copyAddressSpace } from './fork.js';
import { Khugepaged, type KhugepagedTunables } from './khugepaged.js';
import { MemoryGroup, type SavedMemoryGroup } from './memory-group.js';
import { outOfMemory } from './oom.js';
import { PageCache } from './page-cache.js';
import { PAGE_SIZE, TASK_PAGES } from './page.js';
import type { ThpMode, ThpSetting } from './thp.js';

/** The host's settings and totals. They count every container, whether it is loaded or not. */
export interface SavedMemory {
  readonly commit: SavedCommitAccount;
  readonly thp: ThpMode;
  readonly khugepaged: KhugepagedTunables;
  readonly root: SavedMemoryGroup;
  readonly lastSpaceId: number;
}

export class Memory {
  readonly ramPages: number;
  readonly swapPages: number;
  readonly commit = new CommitAccount(this);
  /** Debian's default. */
  readonly thp: ThpSetting = { mode: 'always' };
  readonly khugepaged = new Khugepaged(this);
  readonly spaces = new Set<AddressSpace>();
  /** The root cgroup's state, whose limit is all the memory that the machine has. */
  readonly root: MemoryGroup;
  private readonly groups = new WeakMap<Cgroup, MemoryGroup>();
  private readonly caches = new WeakMap<Inode, PageCache>();
  private lastSpaceId = 0;

  constructor(readonly kernel: Kernel) {
    this.ramPages = Math.floor(kernel.machine.memoryBytes / PAGE_SIZE);
    this.swapPages = Math.floor(kernel.machine.swapBytes / PAGE_SIZE);
    this.root = this.groupOf(kernel.rootCgroup);
    this.root.max = this.ramPages + this.swapPages;
    installMemorySettingFiles(this);
    installMemoryProcFiles(this);
    installMemoryCgroupFiles(this);
  }

  /** Gives a new task its address space: the parent's own with CLONE_VM, else a copy. */
  fork(parent: Task, child: Task, shareVm: boolean): Errno | undefined {
    const from = this.spaceOf(parent);
    if (shareVm) return void this.attach(child, from);
    if (!copyAddressSpace(parent, child, this.attach(child, this.newSpace(from)))) {
      this.exit(child);
      return 'ENOMEM';
    }
    if (from.totalVm > 0) this.changed(child);
    return undefined;
  }

  /** Replaces the task's address space with an empty one. */
  exec(task: Task): void {
    const fresh = this.newSpace(task.mm);
    this.exit(task);
    this.attach(task, fresh);
  }

  exit(task: Task): void {
    const { mm } = task;
    task.mm = undefined;
    if (!mm?.users.delete(task) || mm.users.size > 0) return;
    this.spaces.delete(mm);
    if (mm.totalVm === 0) return;
    mm.unmap(0, TASK_PAGES);
    this.changed(task);
  }

  /** Sets memory.max, and kills in the cgroup until it fits. Infinity lifts the limit. */
  setMemoryLimit(cgroup: Cgroup, bytes: number): void {
    const group = this.groupOf(cgroup);
    if (group === this.root) throw new Error('the root cgroup has no memory limit');
    group.max = Math.floor(bytes / PAGE_SIZE);
    while (group.usage > group.max) if (!outOfMemory(this, group)) break;
    this.khugepaged.wake();
  }

  /** To be called when a task has finished changing its memory. */
  changed(task: Task): void {
    this.kernel.text.memcg_check_events(task);
    this.khugepaged.wake();
  }

  spaceOf(task: Task): AddressSpace {
    return task.mm ?? this.attach(task, this.newSpace());
  }

  groupOf(cgroup: Cgroup): MemoryGroup {
    let group = this.groups.get(cgroup);
    if (!group) {
      group = new MemoryGroup(cgroup, cgroup.parent && this.groupOf(cgroup.parent));
      this.groups.set(cgroup, group);
    }
    return group;
  }

  cacheOf(inode: Inode): PageCache {
    let cache = this.caches.get(inode);
    if (!cache) this.caches.set(inode, (cache = new PageCache(inode)));
    return cache;
  }

  attach(task: Task, mm: AddressSpace): AddressSpace {
    mm.users.add(task);
    this.spaces.add(mm);
    return (task.mm = mm);
  }

  save(): SavedMemory {
    return {
      commit: this.commit.save(),
      thp: this.thp.mode,
      khugepaged: this.khugepaged.tunables,
      root: this.root.save(),
      lastSpaceId: this.lastSpaceId,
    };
  }

  restore(saved: SavedMemory): void {
    this.commit.restore(saved.commit);
    this.thp.mode = saved.thp;
    this.khugepaged.tunables = saved.khugepaged;
    this.root.restore(saved.root);
    this.lastSpaceId = saved.lastSpaceId;
  }

  /** An empty address space, with the one setting that outlasts both fork and exec. */
  private newSpace(from?: AddressSpace): AddressSpace {
    const mm = new AddressSpace(this, ++this.lastSpaceId);
    mm.thpDisabled = from?.thpDisabled ?? false;
    return mm;
  }
}
