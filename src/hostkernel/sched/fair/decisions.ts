/** The choices that CFS makes within one queue. They are reached through the kernel's text. */
import type { CfsQueue } from './cfs-queue.js';
import { earlier, type FairEntity } from './entity.js';

/** The least vruntime wins, unless a buddy is close enough behind to go first. */
export function pickNextEntity(queue: CfsQueue): FairEntity | undefined {
  const { running, timeline, leftmost: left, next, last, skip } = queue;
  if (!left) return undefined;
  if (next && !isAhead(queue, left, next)) return next;
  if (last && !isAhead(queue, left, last)) return last;
  if (skip !== left) return left;
  const second = left === running ? timeline.first : earlier(timeline.second, running);
  return second && !isAhead(queue, left, second) ? second : left;
}

/** Whether the running entity has had its slice, or has got a slice ahead of the first waiter. */
export function checkPreemptTick(queue: CfsQueue, current: FairEntity): boolean {
  const slice = queue.slice(current);
  if (current.ranNs > slice) {
    queue.clearBuddies(current);
    return true;
  }
  if (current.ranNs < queue.text.sched_tunables(queue, current).minGranularityNs) return false;
  const { first } = queue.timeline;
  return first !== undefined && current.vruntime - first.vruntime > slice;
}

/** Whether `se` is owed more than the wake-up granularity, compared with `other`. */
export function isAhead(queue: CfsQueue, se: FairEntity, other: FairEntity): boolean {
  const lead = other.vruntime - se.vruntime;
  return lead > 0 && lead > queue.text.wakeup_gran(queue, se);
}
