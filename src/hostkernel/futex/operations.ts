/** The futex operations, over whichever table they are given. */
import {
  FUTEX_BITSET_MATCH_ANY,
  FUTEX_CLOCK_REALTIME,
  FUTEX_CMD_MASK,
  FUTEX_CMP_REQUEUE,
  FUTEX_CMP_REQUEUE_PI,
  FUTEX_LOCK_PI,
  FUTEX_LOCK_PI2,
  FUTEX_PRIVATE_FLAG,
  FUTEX_REQUEUE,
  FUTEX_TRYLOCK_PI,
  FUTEX_UNLOCK_PI,
  FUTEX_WAIT,
  FUTEX_WAIT_BITSET,
  FUTEX_WAIT_REQUEUE_PI,
  FUTEX_WAKE,
  FUTEX_WAKE_BITSET,
  FUTEX_WAKE_OP,
} from '../../abi/constants/futex.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { TASK_SIZE_MAX } from '../mm/page.js';
import { loadWord, storeWord, wordKey, type WordKey } from '../mm/words.js';
import { UNMODELLED, type Call, type Outcome } from '../syscalls/call.js';
import { Blocked, wakeUp } from '../syscalls/wait.js';
import { unqueue, type FutexTable, type Waiter } from './table.js';
import { decodeWakeOp } from './wake-op.js';

const PRIORITY_INHERITING = [
  ...[FUTEX_LOCK_PI, FUTEX_LOCK_PI2, FUTEX_TRYLOCK_PI, FUTEX_UNLOCK_PI],
  ...[FUTEX_WAIT_REQUEUE_PI, FUTEX_CMP_REQUEUE_PI],
];
const ON_REALTIME_CLOCK = [FUTEX_WAIT_BITSET, FUTEX_WAIT_REQUEUE_PI, FUTEX_LOCK_PI2];

/** The body of do_futex. The arguments are the call's: uaddr, op, val, val2, uaddr2 and val3. */
export function doFutex(table: FutexTable, call: Call, timeoutNs: number | undefined): Outcome {
  const op = call.int(1);
  const command = op & FUTEX_CMD_MASK;
  if (op & FUTEX_CLOCK_REALTIME && !ON_REALTIME_CLOCK.includes(command)) return 'ENOSYS';
  switch (command) {
    case FUTEX_WAIT:
      return wait(table, call, FUTEX_BITSET_MATCH_ANY, timeoutNs);
    case FUTEX_WAIT_BITSET:
      return wait(table, call, call.uint(5), timeoutNs);
    case FUTEX_WAKE:
      return wake(table, call, FUTEX_BITSET_MATCH_ANY);
    case FUTEX_WAKE_BITSET:
      return wake(table, call, call.uint(5));
    case FUTEX_REQUEUE:
      return requeue(table, call, undefined);
    case FUTEX_CMP_REQUEUE:
      return requeue(table, call, call.uint(5));
    case FUTEX_WAKE_OP:
      return wakeOp(table, call);
    default:
      return PRIORITY_INHERITING.includes(command) ? UNMODELLED : 'ENOSYS';
  }
}

function wait(table: FutexTable, call: Call, bitset: number, timeoutNs?: number): Outcome {
  const key = bitset === 0 ? 'EINVAL' : keyAt(call, 0);
  if (isErrno(key)) return key;
  table.hold(call, table.bucketOf(key), 0);
  const refusal = expectWord(call, call.uint(2));
  if (refusal) return refusal;
  if (timeoutNs === 0) return 'ETIMEDOUT';

  const waiter: Waiter = { call, bitset, key, bucket: undefined };
  table.add(waiter);
  table.stats.waits++;
  const resume = (interrupted: boolean): Outcome => {
    // A wake-up that has counted this waiter wins over a timeout or a signal.
    if (!waiter.bucket) return 0;
    unqueue(waiter);
    return interrupted ? 'EINTR' : 'ETIMEDOUT';
  };
  return new Blocked(undefined, (reason) => resume(reason === 'signal'), timeoutNs);
}

function wake(table: FutexTable, call: Call, bitset: number): Outcome {
  const key = bitset === 0 ? 'EINVAL' : keyAt(call, 0);
  return isErrno(key) ? key : wakeSome(table, call, key, bitset, call.int(2));
}

function requeue(table: FutexTable, call: Call, expected: number | undefined): Outcome {
  const [toWake, toMove] = [call.int(2), call.int(3)];
  const keys = toWake < 0 || toMove < 0 ? 'EINVAL' : bothKeys(call);
  if (isErrno(keys)) return keys;
  const refusal = expected === undefined ? undefined : expectWord(call, expected);
  if (refusal) return refusal;

  const [from, to] = keys;
  const bucket = table.bucketOf(from);
  const [found, seen] = table.find(bucket, from, FUTEX_BITSET_MATCH_ANY, toWake + toMove);
  release(table, found.slice(0, toWake), table.hold(call, bucket, seen));
  for (const waiter of found.slice(toWake)) {
    waiter.key = to;
    table.add(waiter);
  }
  return found.length;
}

function wakeOp(table: FutexTable, call: Call): Outcome {
  const keys = bothKeys(call);
  if (isErrno(keys)) return keys;
  const operation = decodeWakeOp(call.arg(5));
  if (!operation) return UNMODELLED;
  const { change, holds } = operation;
  if (!change) return 'ENOSYS';
  const address = Number(call.ulong(4));
  const old = loadWord(call.task, address);
  if (isErrno(old) || storeWord(call.task, address, change(old | 0))) return 'EFAULT';
  if (!holds) return 'ENOSYS';
  const wakeOn = (key: WordKey, count: number): number =>
    wakeSome(table, call, key, FUTEX_BITSET_MATCH_ANY, count);
  return wakeOn(keys[0], call.int(2)) + (holds(old | 0) ? wakeOn(keys[1], call.int(3)) : 0);
}

/** Linux compares the count only after a wake-up, so asking for none wakes one. */
function wakeSome(
  table: FutexTable,
  call: Call,
  key: WordKey,
  bitset: number,
  count: number,
): number {
  const bucket = table.bucketOf(key);
  if (bucket.waiters.length === 0) return 0;
  const [found, seen] = table.find(bucket, key, bitset, Math.max(count, 1));
  release(table, found, table.hold(call, bucket, seen));
  return found.length;
}

/** wake_up_q: the waiters are woken once the bucket is unlocked, `delayNs` from now. */
function release(table: FutexTable, waiters: readonly Waiter[], delayNs: number): void {
  table.stats.wakeups += waiters.length;
  for (const waiter of waiters) {
    const { call } = waiter;
    const wakeIfAsleep = (): void => {
      if (call.task.call === call) wakeUp(call.task, 'woken');
    };
    unqueue(waiter);
    if (delayNs === 0) wakeIfAsleep();
    else call.kernel.scheduler.engine.after(delayNs, wakeIfAsleep);
  }
}

function expectWord(call: Call, expected: number): Errno | undefined {
  const value = loadWord(call.task, Number(call.ulong(0)));
  if (isErrno(value)) return value;
  return value === expected ? undefined : 'EAGAIN';
}

/** get_futex_key */
function keyAt(call: Call, index: number): WordKey | Errno {
  const address = call.ulong(index);
  if (address & 3n) return 'EINVAL';
  if (address >= TASK_SIZE_MAX) return 'EFAULT';
  return wordKey(call.task, Number(address), !(call.int(1) & FUTEX_PRIVATE_FLAG));
}

function bothKeys(call: Call): [WordKey, WordKey] | Errno {
  const first = keyAt(call, 0);
  if (isErrno(first)) return first;
  const second = keyAt(call, 4);
  return isErrno(second) ? second : [first, second];
}
