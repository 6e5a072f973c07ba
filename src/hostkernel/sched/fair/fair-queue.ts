/** The fair class on one CPU: CFS over the tree of groups, as in Linux 6.1. */
import { SCHED_NORMAL } from '../../../abi/constants/sched.js';
import type { Task } from '../../task/task.js';
import type { Cpu } from '../cpu.js';
import type { DequeueReason, EnqueueReason, RunQueue } from '../run-queue.js';
import { throttle } from './bandwidth.js';
import type { CfsQueue } from './cfs-queue.js';
import { taskWeight, type FairEntity } from './entity.js';
import { dequeueUpwards, enqueueUpwards, setBuddy } from './hierarchy.js';

export class FairQueue implements RunQueue {
  private readonly root: CfsQueue;

  constructor(private readonly cpu: Cpu) {
    this.root = cpu.scheduler.rootGroup.queueOn(cpu);
  }

  get load(): number {
    return this.root.load;
  }

  /** task_h_load */
  loadOf({ se: { fair } }: Task): number {
    return fair.queue && !isThrottled(fair.queue) ? fair.queue.fractionOf(fair) * this.load : 0;
  }

  enqueue(task: Task, reason: EnqueueReason): void {
    const { fair, group, attributes } = task.se;
    const queue = group?.queueOn(this.cpu) ?? this.root;
    // A vruntime means something only beside its own queue's.
    if (fair.queue !== queue) fair.vruntime += queue.minVruntime - (fair.queue?.minVruntime ?? 0);
    fair.task = task;
    fair.queue = queue;
    fair.weight = taskWeight(attributes);
    enqueueUpwards(fair, reason);
  }

  dequeue(task: Task, reason: DequeueReason): void {
    const busy = dequeueUpwards(task.se.fair);
    // The group was cut short by its task's sleep, so it is favoured.
    if (busy?.parent && reason === 'sleep' && !isThrottled(busy)) setBuddy(busy.entity, 'next');
  }

  pick(): Task | undefined {
    for (let queue = this.root.running?.children; queue; queue = queue.running?.children) {
      if (queue.group.bandwidth.exhausted) throttle(queue);
    }
    for (let queue = this.root; queue.nrRunning > 0;) {
      const se = queue.text.pick_next_entity(queue);
      if (!se?.children) return se?.task;
      queue = se.children;
      if (queue.group.bandwidth.exhausted) {
        throttle(queue);
        queue = this.root;
      }
    }
    return undefined;
  }

  setCurrent(task: Task | undefined): void {
    if (!task) return putBack(this.root);
    let se = task.se.fair;
    for (let queue = se.queue; queue; se = queue.entity, queue = queue.parent) {
      const displaced = queue.current?.children;
      if (displaced && queue.current !== se) putBack(displaced);
      queue.setCurrent(se);
    }
  }

  charge(current: Task, ns: number): void {
    let se = current.se.fair;
    for (let queue = se.queue; queue; se = queue.entity, queue = queue.parent) {
      queue.charge(se, ns);
    }
  }

  tick(current: Task): boolean {
    let preempt = false;
    let se = current.se.fair;
    for (let queue = se.queue; queue; se = queue.entity, queue = queue.parent) {
      queue.reweight();
      if (queue.group.bandwidth.exhausted) preempt = true;
      if (queue.nrRunning > 1 && queue.text.check_preempt_tick(queue, se)) preempt = true;
    }
    return preempt;
  }

  /** check_preempt_wakeup */
  preempts(current: Task, woken: Task): boolean {
    const running = current.se.fair;
    const waking = woken.se.fair;
    if (!running.queue || !waking.queue || isThrottled(waking.queue)) return false;
    if (running.isIdle && !waking.isIdle) return true;
    if (woken.se.attributes.policy !== SCHED_NORMAL) return false;

    // The two are compared where their groups part: find_matching_se.
    let pse = waking;
    let queue = waking.queue;
    for (; !queue.current && queue.parent; queue = queue.parent) pse = queue.entity;
    const se = queue.current;
    if (!se || !queue.text.wakeup_preempt_entity(queue, se, pse)) return false;

    setBuddy(pse, 'next');
    const { latencyNs, minGranularityNs } = queue.text.sched_tunables(queue, se);
    if (se === running && queue.nrRunning >= latencyNs / minGranularityNs) setBuddy(se, 'last');
    return true;
  }

  yield({ se: { fair } }: Task): void {
    if (this.cpu.tasks.length === 1) return;
    let se: FairEntity = fair;
    for (let queue = se.queue; queue; se = queue.entity, queue = queue.parent) {
      queue.clearBuddies(se);
      queue.skip = se;
    }
  }
}

/** Leaves a queue, and those beneath its running entity, with nothing running. */
function putBack(queue: CfsQueue): void {
  const below = queue.current?.children;
  if (below) putBack(below);
  queue.setCurrent(undefined);
}

function isThrottled(queue: CfsQueue): boolean {
  return queue.throttled || (queue.parent !== undefined && isThrottled(queue.parent));
}
