/** What a container may tune about its memory. */
export interface MemoryTunables {
  readonly overcommit?: 'heuristic' | 'always' | 'never';
  readonly overcommitRatio?: number;
  readonly overcommitKbytes?: number;
  readonly thp?: 'always' | 'madvise' | 'never';
}

/** The `memory:` section of a vKI. */
export interface MemorySettings extends MemoryTunables {
  readonly rules?: readonly MemoryRule[];
}

/** Changes the tunables while one of the container's metrics is past a threshold. */
export interface MemoryRule {
  readonly when: {
    readonly metric: MemoryMetric;
    readonly above?: number;
    readonly below?: number;
  };
  readonly set: MemoryTunables;
}

export type MemoryMetric =
  | 'residentBytes'
  | 'committedBytes'
  | 'hugeBytes'
  | 'pageFaults'
  | 'copyOnWriteFaults'
  | 'limitPercent';
