/** What CFS schedules: a task, or a group's queue standing in its parent's. */
import { SCHED_IDLE } from '../../../abi/constants/sched.js';
import type { Task } from '../../task/task.js';
import { HeapNode } from '../heap.js';
import type { SchedAttributes } from '../sched-entity.js';
import type { CfsQueue } from './cfs-queue.js';

/** Weights carry ten more bits than users see, so that a share divides well among CPUs. */
export const WEIGHT_SCALE = 1024;

const NICE_0_WEIGHT = 1024 * WEIGHT_SCALE;
const IDLE_WEIGHT = 3;

/** From nice -20 to 19. */
const NICE_WEIGHTS = [
  88761, 71755, 56483, 46273, 36291, 29154, 23254, 18705, 14949, 11916, 9548, 7620, 6100, 4904,
  3906, 3121, 2501, 1991, 1586, 1277, 1024, 820, 655, 526, 423, 335, 272, 215, 172, 137, 110, 87,
  70, 56, 45, 36, 29, 23, 18, 15,
];

export class FairEntity extends HeapNode {
  /** Exactly one of `task` and `children` is set. */
  task: Task | undefined;
  children: CfsQueue | undefined;
  /** The queue that it is in, or last was in. */
  queue: CfsQueue | undefined;
  /** It counts in its queue: it is waiting there or is its running entity. */
  onQueue = false;
  weight = NICE_0_WEIGHT;
  vruntime = 0;
  /** How long it has run since it was last picked. */
  ranNs = 0;

  get isIdle(): boolean {
    return this.task?.se.attributes.policy === SCHED_IDLE;
  }

  /** calc_delta_fair */
  toVirtual(ns: number): number {
    return (ns * NICE_0_WEIGHT) / this.weight;
  }
}

export function taskWeight({ policy, nice }: SchedAttributes): number {
  return (policy === SCHED_IDLE ? IDLE_WEIGHT : (NICE_WEIGHTS[nice + 20] ?? 0)) * WEIGHT_SCALE;
}

/** The one with less vruntime. On a tie it is the turn of the one that waits. */
export function earlier(
  waiting: FairEntity | undefined,
  running: FairEntity | undefined,
): FairEntity | undefined {
  return !waiting || (running && running.vruntime < waiting.vruntime) ? running : waiting;
}
