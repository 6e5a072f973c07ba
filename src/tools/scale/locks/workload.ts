/** A lock workload: each core alternates between a non-critical section and a critical one. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { loadDocument, type Document } from '../../../input/document.js';
import { validate } from '../../../input/schema.js';

export interface LockWorkload {
  readonly name: string;
  readonly nonCritical: readonly Section[];
  readonly critical: readonly CriticalSection[];
}

/** It runs for `interval`, then takes a cache miss, `misses` times over, and ends with one more run. */
export interface Section {
  readonly interval: number;
  readonly misses?: number;
  /** Relative to the other sections of its kind. */
  readonly probability?: number;
}

export interface CriticalSection extends Section {
  /** Sections that name the same lock share it. One that names none has a lock of its own. */
  readonly lock?: string;
  /** The memory bank that holds the lock word. */
  readonly bank?: number;
}

type Row = [interval: number, misses: number, probability: number];

/** The published study's four workloads. Every lock lies in bank 0. */
// prettier-ignore
export const PRESETS = {
  C1: preset('C1', [[0, 0, 1]], [[1, 1, 1]]),
  C2: preset('C2',
    [[34, 7, 0.14], [44, 8, 0.18], [54, 9, 0.36], [44, 8, 0.18], [34, 7, 0.14]],
    [[20, 1, 0.33], [10, 1, 0.33], [20, 1, 0.33]]),
  C3: preset('C3', [[50, 1, 0.31], [100, 1, 0.38], [50, 1, 0.31]], [[2, 1, 1]]),
  C4: preset('C4',
    [[15, 1, 0.16], [30, 1, 0.21], [125, 1, 0.26], [30, 1, 0.21], [15, 1, 0.16]],
    [[4, 1, 0.25], [5, 1, 0.25], [3, 1, 0.25], [2, 1, 0.25]]),
};

export const PRESET_NAMES = Object.keys(PRESETS) as readonly (keyof typeof PRESETS)[];

/** The workload in a file, or the preset of that name when there is no such file. */
export function loadLockWorkload(path: string): LockWorkload {
  const preset = PRESET_NAMES.find((name) => name === path.toUpperCase());
  return preset && !existsSync(path) ? PRESETS[preset] : lockWorkloadOf(loadDocument(path));
}

export function lockWorkloadOf(document: Document): LockWorkload {
  const given = validate<Partial<LockWorkload>>(document, 'lock-workload');
  const { name = basename(document.file), nonCritical = [{ interval: 0 }], critical = [] } = given;
  for (const [key, sections] of Object.entries({ nonCritical, critical })) {
    if (sections.every(({ probability }) => probability === 0)) {
      document.fail([key], `every section of ${key} has probability 0`);
    }
  }
  critical.forEach(({ lock, bank }, index) => {
    const first = critical.find((section) => section.lock === lock);
    if (lock !== undefined && bank !== undefined && bank !== (first?.bank ?? 0)) {
      const reason = `this lock is in bank ${first?.bank ?? 0} in an earlier section`;
      document.fail(['critical', index, 'bank'], reason);
    }
  });
  return { name, nonCritical, critical };
}

function preset(name: string, nonCritical: Row[], critical: Row[]): LockWorkload {
  const section = ([interval, misses, probability]: Row): Section => ({
    interval,
    misses,
    probability,
  });
  return { name, nonCritical: nonCritical.map(section), critical: critical.map(section) };
}
