/** The hookable functions of the scheduler and of futexes. */
import { doFutex } from '../futex/operations.js';
import type { Call, Outcome } from '../syscalls/call.js';
import type { Task } from '../task/task.js';
import type { Cpu } from './cpu.js';
import type { CfsQueue } from './fair/cfs-queue.js';
import { checkPreemptTick, isAhead, pickNextEntity } from './fair/decisions.js';
import type { FairEntity } from './fair/entity.js';
import type { Tunables } from './tunables.js';

export interface SchedText {
  /** Keeps an entity that waits for the CPU. */
  __enqueue_entity: (queue: CfsQueue, se: FairEntity) => void;
  __dequeue_entity: (queue: CfsQueue, se: FairEntity) => void;
  /** Chooses among a queue's waiting entities and its running one. */
  pick_next_entity: (queue: CfsQueue) => FairEntity | undefined;
  /** Asked at each tick while others wait: whether to choose again. */
  check_preempt_tick: (queue: CfsQueue, current: FairEntity) => boolean;
  wakeup_preempt_entity: (queue: CfsQueue, current: FairEntity, woken: FairEntity) => boolean;
  /** The lead in vruntime that an entity needs to preempt another. */
  wakeup_gran: (queue: CfsQueue, se: FairEntity) => number;
  /** The settings that an entity is scheduled by. Linux reads globals here. */
  sched_tunables: (queue: CfsQueue, se: FairEntity) => Readonly<Tunables>;
  context_switch: (cpu: Cpu, previous: Task | undefined, next: Task | undefined) => void;
  do_futex: (call: Call, timeoutNs: number | undefined) => Outcome;
}

export const schedText: SchedText = {
  __enqueue_entity: (queue, se) => queue.timeline.set(se, se.vruntime),
  __dequeue_entity: (queue, se) => queue.timeline.remove(se),
  pick_next_entity: pickNextEntity,
  check_preempt_tick: checkPreemptTick,
  wakeup_preempt_entity: (queue, current, woken) => isAhead(queue, woken, current),
  wakeup_gran: (queue, se) => se.toVirtual(queue.cpu.scheduler.tunables.wakeupGranularityNs),
  sched_tunables: (queue) => queue.cpu.scheduler.tunables,
  context_switch(cpu, previous, next) {
    for (const observer of cpu.scheduler.observers) observer.switched?.(cpu, previous, next);
  },
  do_futex: (call, timeoutNs) => doFutex(call.kernel.scheduler.futexes, call, timeoutNs),
};
