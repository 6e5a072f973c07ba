/** The scheduler's settings, and what the model takes the hardware to cost. */

export const NS_PER_US = 1e3;
export const NS_PER_MS = 1e6;
export const NS_PER_SECOND = 1e9;

/** HZ is 250, as in Debian's kernel. */
export const TICK_NS = 4 * NS_PER_MS;

export interface Tunables {
  latencyNs: number;
  minGranularityNs: number;
  wakeupGranularityNs: number;
  rrTimesliceMs: number;
}

export const DEFAULT_RR_TIMESLICE_MS = 100;

/** What Linux boots with: it scales by the logarithm of the number of CPUs, up to eight. */
export function bootTunables(cpus: number): Tunables {
  const factor = 1 + Math.floor(Math.log2(Math.min(cpus, 8)));
  return {
    latencyNs: 6 * NS_PER_MS * factor,
    minGranularityNs: 0.75 * NS_PER_MS * factor,
    wakeupGranularityNs: NS_PER_MS * factor,
    rrTimesliceMs: DEFAULT_RR_TIMESLICE_MS,
  };
}

/** The time that programs are charged. Scripts are charged none. */
export interface Costs {
  /** Any syscall, with its ordinary work. */
  syscallNs: number;
  /** Changing tasks, with the refilling of caches afterwards. */
  contextSwitchNs: number;
  /** Taking and releasing the lock of a futex bucket. */
  futexLockNs: number;
  /** Looking at one waiter in a futex bucket, which is a cache miss. */
  futexWaiterNs: number;
}

/** Assumptions: round figures of the right order for a server, fitted to no result. */
export const DEFAULT_COSTS: Readonly<Costs> = {
  syscallNs: 500,
  contextSwitchNs: 2000,
  futexLockNs: 50,
  futexWaiterNs: 100,
};
