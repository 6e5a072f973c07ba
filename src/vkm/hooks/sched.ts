/** Lets each cgroup's local scheduler choose among its own entities. The host's CFS does the rest. */
import type { CfsQueue } from '../../hostkernel/sched/fair/cfs-queue.js';
import type { FairEntity } from '../../hostkernel/sched/fair/entity.js';
import { NS_PER_MS, type Tunables } from '../../hostkernel/sched/tunables.js';
import { installControlFiles } from '../../vki/sched/control-files.js';
import { LocalScheduler } from '../../vki/sched/local-scheduler.js';
import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function schedHooks(vkm: Vkm): HookSet {
  const { kernel } = vkm;
  const removeFiles = installControlFiles(kernel, (task) => vkm.vkiOf(task)?.scheduler);

  /** Only a task has a namespace, so groups always compete by the host's settings. */
  const ownTunables = ({ task }: FairEntity): Readonly<Tunables> | undefined =>
    task && vkm.vkiOf(task)?.scheduler.tunables.of(task.pidNamespace);

  const hasExpired = (queue: CfsQueue, running: FairEntity): boolean =>
    LocalScheduler.policyOf(queue.group) === 'rr' &&
    running.ranNs >= kernel.text.sched_tunables(queue, running).rrTimesliceMs * NS_PER_MS;

  return {
    unload() {
      removeFiles();
      LocalScheduler.detach(kernel.scheduler.rootGroup);
    },
    patches: {
      __enqueue_entity: (original) => (queue, se) => {
        if (!LocalScheduler.of(queue.group)?.enqueue(queue, se)) original(queue, se);
      },
      __dequeue_entity: (original) => (queue, se) => {
        if (!LocalScheduler.of(queue.group)?.dequeue(queue, se)) original(queue, se);
      },
      pick_next_entity: (original) => (queue) =>
        LocalScheduler.of(queue.group)?.pick(queue, hasExpired) ?? original(queue),
      check_preempt_tick: (original) => (queue, current) =>
        LocalScheduler.policyOf(queue.group) === 'cfs'
          ? original(queue, current)
          : hasExpired(queue, current),
      wakeup_preempt_entity: (original) => (queue, current, woken) =>
        LocalScheduler.policyOf(queue.group) === 'cfs' && original(queue, current, woken),

      wakeup_gran: (original) => (queue, se) => {
        const own = ownTunables(se);
        return own ? se.toVirtual(own.wakeupGranularityNs) : original(queue, se);
      },
      sched_tunables: (original) => (queue, se) => ownTunables(se) ?? original(queue, se),
      context_switch: (original) => (cpu, previous, next) => {
        original(cpu, previous, next);
        if (previous) vkm.vkiOf(previous)?.scheduler.countSwitch();
      },
    },
  };
}
