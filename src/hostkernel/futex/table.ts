/**
 * A hash table of sleeping futex waiters. Unrelated futexes share its buckets, so a wake-up must
 * step over strangers, and must wait while a stranger holds the bucket's lock.
 */
import type { WordKey } from '../mm/words.js';
import type { Scheduler } from '../sched/scheduler.js';
import type { Call } from '../syscalls/call.js';

const BUCKETS_PER_CPU = 256;

/** Linux's futex_q. */
export interface Waiter {
  readonly call: Call;
  readonly bitset: number;
  key: WordKey;
  /** Where it is queued. None once it has been woken. */
  bucket: Bucket | undefined;
}

export interface Bucket {
  waiters: Waiter[];
  /** When those who hold or wait for its lock will be done. */
  lockedUntil: number;
}

export class FutexTable {
  readonly size: number;
  readonly stats = { waits: 0, wakeups: 0, strangersPassed: 0, lockWaitNs: 0 };
  private readonly buckets = new Map<number, Bucket>();
  /** Stands for the address of each address space and inode, which Linux hashes. */
  private readonly ownerIds = new WeakMap<object, number>();
  private lastOwnerId = 0;

  constructor(private readonly scheduler: Scheduler) {
    this.size = 2 ** Math.ceil(Math.log2(BUCKETS_PER_CPU * scheduler.cpus.length));
  }

  /** Those who still sleep here. */
  get waiters(): Waiter[] {
    return [...this.buckets.values()].flatMap(({ waiters }) => waiters.filter(isAsleep));
  }

  /** futex_hash */
  bucketOf({ owner, offset }: WordKey): Bucket {
    let id = this.ownerIds.get(owner);
    if (id === undefined) this.ownerIds.set(owner, (id = ++this.lastOwnerId));
    const index = mix(mix(mix(id) ^ (offset / 2 ** 32)) ^ offset) & (this.size - 1);
    let bucket = this.buckets.get(index);
    if (!bucket) this.buckets.set(index, (bucket = { waiters: [], lockedUntil: 0 }));
    return bucket;
  }

  /** Queues a waiter under its key, taking it from wherever it was. */
  add(waiter: Waiter): void {
    unqueue(waiter);
    waiter.bucket = this.bucketOf(waiter.key);
    waiter.bucket.waiters.push(waiter);
  }

  /** The first `count` waiters on `key` that share a bit with `bitset`, and how many were seen. */
  find(bucket: Bucket, key: WordKey, bitset: number, count: number): [Waiter[], seen: number] {
    // A task that was killed in its sleep never came back to unqueue itself.
    if (!bucket.waiters.every(isAsleep)) bucket.waiters = bucket.waiters.filter(isAsleep);
    const found: Waiter[] = [];
    let seen = 0;
    for (const waiter of bucket.waiters) {
      if (found.length >= count) break;
      seen++;
      const matches = waiter.key.owner === key.owner && waiter.key.offset === key.offset;
      if (!matches) this.stats.strangersPassed++;
      else if (waiter.bitset & bitset) found.push(waiter);
    }
    return [found, seen];
  }

  /** Charges a call for taking a bucket's lock and looking at `seen` waiters. Returns the time. */
  hold({ task }: Call, bucket: Bucket, seen: number): number {
    if (!task.se.program) return 0;
    const { now, costs } = this.scheduler;
    const waitNs = Math.max(0, bucket.lockedUntil - now);
    const ns = waitNs + costs.futexLockNs + seen * costs.futexWaiterNs;
    bucket.lockedUntil = now + ns;
    this.stats.lockWaitNs += waitNs;
    this.scheduler.charge(task, ns);
    return ns;
  }
}

export function unqueue(waiter: Waiter): void {
  const waiters = waiter.bucket?.waiters ?? [];
  const index = waiters.indexOf(waiter);
  if (index >= 0) waiters.splice(index, 1);
  waiter.bucket = undefined;
}

function isAsleep({ call }: Waiter): boolean {
  return call.returned === undefined;
}

/** Spreads every bit of a 32-bit number over the result. */
function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
