/**
 * The scheduler inside one cgroup. Under FIFO and round robin its entities wait on a list beside
 * each CFS timeline. A change of policy moves nobody: the queue that is no longer in use drains.
 */
import { SCHED_FIFO, SCHED_NORMAL, SCHED_RR } from '../../abi/constants/sched.js';
import type { CfsQueue } from '../../hostkernel/sched/fair/cfs-queue.js';
import type { FairEntity } from '../../hostkernel/sched/fair/entity.js';
import { Heap } from '../../hostkernel/sched/heap.js';
import type { TaskGroup } from '../../hostkernel/sched/task-group.js';
import type { Cgroup } from '../../hostkernel/task/cgroup.js';

export type LocalPolicy = 'cfs' | 'fifo' | 'rr';

/** The numbers in cpu.real_policy are Linux's for the same policies. */
export const POLICY_NUMBERS: Readonly<Record<LocalPolicy, number>> = {
  cfs: SCHED_NORMAL,
  fifo: SCHED_FIFO,
  rr: SCHED_RR,
};

/** Stands for the field that the vKernel design adds to task_group. */
const attached = new WeakMap<TaskGroup, LocalScheduler>();

export class LocalScheduler {
  policy: LocalPolicy = 'cfs';
  changes = 0;
  /** By CPU. All keys are equal, so the order is that of arrival. */
  private readonly lists: (Heap<FairEntity> | undefined)[] = [];

  private constructor(private readonly group: TaskGroup) {}

  /** Undefined for a group that has never left CFS. The root never does. */
  static of(group: TaskGroup): LocalScheduler | undefined {
    return group.parent && attached.get(group);
  }

  static policyOf(group: TaskGroup): LocalPolicy {
    return LocalScheduler.of(group)?.policy ?? 'cfs';
  }

  static setPolicy(group: TaskGroup, policy: LocalPolicy): void {
    if (policy === LocalScheduler.policyOf(group)) return;
    const local = LocalScheduler.of(group) ?? new LocalScheduler(group);
    attached.set(group, local);
    local.change(policy);
  }

  /** Hands a group, and those beneath it, back to the host with everyone on its timelines. */
  static detach(group: TaskGroup): void {
    LocalScheduler.setPolicy(group, 'cfs');
    LocalScheduler.of(group)?.emptyLists();
    attached.delete(group);
    const groupOf = (cgroup: Cgroup): TaskGroup => group.scheduler.groupOf(cgroup);
    for (const child of group.cgroup.children.values()) LocalScheduler.detach(groupOf(child));
  }

  /** False if the entity belongs on the timeline. */
  enqueue(queue: CfsQueue, se: FairEntity): boolean {
    if (this.policy === 'cfs') return false;
    (this.lists[queue.cpu.id] ??= new Heap()).set(se, 0);
    return true;
  }

  /** False if the entity is on the timeline. The policy may have changed since it was put there. */
  dequeue(queue: CfsQueue, se: FairEntity): boolean {
    const list = this.lists[queue.cpu.id];
    if (!list?.has(se)) return false;
    list.remove(se);
    se.vruntime = queue.minVruntime;
    return true;
  }

  /**
   * The three picking rules. Under CFS the list goes first while it has anyone; under FIFO it is
   * used once everyone is on it; in all other cases the timeline is. Undefined leaves it to CFS.
   */
  pick(
    queue: CfsQueue,
    hasExpired: (queue: CfsQueue, running: FairEntity) => boolean,
  ): FairEntity | undefined {
    const head = this.lists[queue.cpu.id]?.first;
    if (this.policy === 'cfs') return head;
    const { running } = queue;
    const stays = running && queue.skip !== running && !hasExpired(queue, running);
    return stays ? running : (queue.timeline.first ?? head ?? running);
  }

  private change(policy: LocalPolicy): void {
    for (const queue of this.policy === 'cfs' ? [] : this.group.queues) {
      // CFS must not make a task wait for all the time that FIFO gave it.
      queue?.cpu.account();
      if (queue?.running) queue.running.vruntime = queue.minVruntime;
    }
    this.policy = policy;
    this.changes++;
  }

  private emptyLists(): void {
    for (const queue of this.group.queues) {
      for (let se; queue && (se = this.lists[queue.cpu.id]?.first);) {
        this.dequeue(queue, se);
        queue.timeline.set(se, se.vruntime);
      }
    }
  }
}
