export const SCHEDULER_POLICIES = ['cfs', 'fifo', 'rr', 'adaptive'] as const;

/** The `scheduler:` section of a vKI. */
export interface SchedulerSettings {
  readonly policy?: (typeof SCHEDULER_POLICIES)[number];
  readonly wakeupGranularityNs?: number;
  readonly latencyNs?: number;
  readonly minGranularityNs?: number;
  readonly rrTimesliceMs?: number;
  readonly adaptive?: AdaptiveSettings;
}

/** The adaptive policy takes CFS when both measures are high and FIFO when both are low. */
export interface AdaptiveSettings {
  /** Scheduling decisions between two looks at the measures. */
  readonly interval?: number;
  readonly highCpuPercent?: number;
  readonly lowCpuPercent?: number;
  readonly highSwitches?: number;
  readonly lowSwitches?: number;
}
