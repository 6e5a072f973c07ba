/**
 * Scalability values. A unit of work takes Ts in a function on one core and Tm on many; the
 * functions with the largest Tm - Ts are the ones that keep the program from scaling.
 */
import { InputError, type Warning } from '../../../input/errors.js';
import { type Profile, totalTime, UNKNOWN_FUNCTION } from './profile.js';

/** How much work each profile covers: as counts, or as rates when it is a window of a long run. */
export type WorkDone =
  | { readonly kind: 'count'; readonly single: number; readonly multi: number }
  | {
      readonly kind: 'throughput';
      readonly single: number;
      readonly multi: number;
      readonly cores: number;
    };

export interface FunctionValue {
  readonly name: string;
  readonly location: string;
  readonly ts: number;
  readonly tm: number;
  readonly value: number;
  /** The value's share of all positive values; 0 for a function that got no slower. */
  readonly weight: number;
}

export interface Bottlenecks {
  /** Of ts, tm and value, for one unit of work. */
  readonly unit: string;
  /** Largest value first. */
  readonly functions: readonly FunctionValue[];
  readonly warnings: readonly Warning[];
}

const MICROSECONDS = 1e6;
const NOTABLE_UNKNOWN_SHARE = 0.05;

const SAME_WORK: WorkDone = { kind: 'count', single: 1, multi: 1 };

/** Without `given`, the profiles are compared as they stand, even if they hold only percentages. */
export function rankBottlenecks(single: Profile, multi: Profile, given?: WorkDone): Bottlenecks {
  const work = given ?? SAME_WORK;
  const byShare = !given && single.unit === '%' && multi.unit === '%';
  if (work.kind === 'count' && !byShare) checkComparable(single, multi);
  // Formats name binaries differently, and some not at all.
  const byLocation = single.format === multi.format && [single, multi].every(hasLocations);
  const merged = new Map<string, { name: string; location: string; ts: number; tm: number }>();
  const add = (profile: Profile, column: 'ts' | 'tm', scale: number): void => {
    for (const { name, location, time } of profile.entries) {
      const key = byLocation ? `${location}\n${name}` : name;
      const row = merged.get(key) ?? { name, location, ts: 0, tm: 0 };
      row.location ||= location;
      row[column] += time * scale;
      merged.set(key, row);
    }
  };
  if (work.kind === 'count') {
    add(single, 'ts', 1 / work.single);
    add(multi, 'tm', 1 / work.multi);
  } else {
    // n cores spend n / throughput on a unit of work, and the profile tells on what.
    add(single, 'ts', MICROSECONDS / work.single / single.total);
    add(multi, 'tm', (MICROSECONDS * work.cores) / work.multi / multi.total);
  }
  const rows = [...merged.values()].map((row) => {
    const [ts, tm] = [tidy(row.ts), tidy(row.tm)];
    return { ...row, ts, tm, value: tidy(tm - ts) };
  });
  const lost = rows.reduce((sum, { value }) => sum + Math.max(0, value), 0);
  return {
    unit: work.kind === 'count' ? single.unit : 'µs',
    functions: rows
      .map((row) => ({ ...row, weight: row.value > 0 ? row.value / lost : 0 }))
      .sort((a, b) => b.value - a.value || b.tm - a.tm),
    warnings: [single, multi].flatMap((profile) => [...profile.warnings, ...unnamed(profile)]),
  };
}

function checkComparable(single: Profile, multi: Profile): void {
  const fix = 'give --cores, --single-throughput and --multi-throughput';
  const relative = [single, multi].find(({ unit }) => unit === '%');
  if (relative) throw new InputError(`has only percentages; ${fix}`, { file: relative.file });
  if (single.unit !== multi.unit) {
    const reason = `counts ${multi.unit}, but ${single.file} counts ${single.unit}; ${fix}`;
    throw new InputError(reason, { file: multi.file });
  }
}

function hasLocations({ entries }: Profile): boolean {
  return entries.some(({ location }) => location !== '');
}

function unnamed({ entries, total, file }: Profile): Warning[] {
  const share = totalTime(entries.filter(({ name }) => name === UNKNOWN_FUNCTION)) / total;
  if (share < NOTABLE_UNKNOWN_SHARE) return [];
  const percent = Math.round(share * 100);
  const message = `${percent}% of the time has no symbol, and is counted as ${UNKNOWN_FUNCTION}`;
  return [{ message, origin: { file } }];
}

/** Drops binary rounding noise, so that equal differences tie. */
function tidy(value: number): number {
  return Number(value.toPrecision(12));
}
