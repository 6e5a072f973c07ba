/** Carries a change in one queue up the tree: a group is queued while it has something to run. */
import type { EnqueueReason } from '../run-queue.js';
import type { CfsQueue } from './cfs-queue.js';
import type { FairEntity } from './entity.js';

export function enqueueUpwards(se: FairEntity, reason: EnqueueReason): void {
  for (let queue = se.queue; queue; se = queue.entity, queue = queue.parent) {
    if (!se.onQueue) queue.enqueue(se, reason);
    if (queue.throttled) return;
    queue.reweight();
    reason = 'wakeup';
  }
}

/** Returns the lowest queue on the way that still has entities. */
export function dequeueUpwards(se: FairEntity): CfsQueue | undefined {
  let busy: CfsQueue | undefined;
  for (let queue = se.queue; queue; se = queue.entity, queue = queue.parent) {
    if (!busy) queue.dequeue(se);
    if (queue.nrRunning > 0) busy ??= queue;
    if (queue.throttled) break;
    queue.reweight();
  }
  return busy;
}

/** Favours an entity, and its groups with it, at the next pick. */
export function setBuddy(se: FairEntity, kind: 'next' | 'last'): void {
  if (se.isIdle) return;
  for (let queue = se.queue; queue && se.onQueue; se = queue.entity, queue = queue.parent) {
    if (kind === 'next') queue.next = se;
    else queue.last = se;
  }
}
