/** The clocks, all read from virtual time, and the structures that carry times to and from calls. */
import type { Errno } from '../../abi/errno.js';
import type { Value } from '../../trace/record.js';
import type { Kernel } from '../kernel.js';
import { fieldOf, itemsOf, numberOf, type Output } from '../syscalls/call.js';
import { NS_PER_SECOND } from './tunables.js';

/** Every host boots at 2023-11-14 22:13:20 UTC, so that the same input gives the same output. */
const BOOT_REALTIME_NS = 1_700_000_000n * 1_000_000_000n;

/** KTIME_MAX: a timer this far off never fires. */
const FOREVER_NS = 2n ** 63n - 1n;

const SECOND = BigInt(NS_PER_SECOND);

export function monotonicNs(kernel: Kernel): bigint {
  return BigInt(Math.round(kernel.scheduler.now));
}

export function realtimeNs(kernel: Kernel): bigint {
  return BOOT_REALTIME_NS + monotonicNs(kernel);
}

/** get_timespec64 and timespec64_valid, for `{tv_sec=1, tv_nsec=0}`, `{1, 0}` or `[1, 0]`. */
export function readTimespec(value: Value | undefined): bigint | Errno {
  if (value?.kind !== 'struct' && value?.kind !== 'array') return 'EFAULT';
  const seconds = memberOf(value, 'tv_sec', 0);
  const nanoseconds = memberOf(value, 'tv_nsec', 1);
  if (seconds < 0 || nanoseconds < 0 || nanoseconds >= NS_PER_SECOND) return 'EINVAL';
  return BigInt(seconds) * SECOND + BigInt(nanoseconds);
}

export function timespecOf(ns: bigint): Output {
  return { tv_sec: ns / SECOND, tv_nsec: ns % SECOND };
}

/** How long a timer has to go until `deadline`, on a clock that reads `now`. */
export function delayUntil(deadline: bigint, now = 0n): number {
  return deadline >= FOREVER_NS ? Infinity : Math.max(0, Number(deadline - now));
}

/** A structure's member, by its name or, where the script gives no names, by its place. */
export function memberOf(value: Value | undefined, name: string, index: number): number {
  return numberOf(fieldOf(value, name) ?? fieldOf(value, String(index)) ?? itemsOf(value)?.[index]);
}
