/** A CPU profile reduced to what the scalability value needs: each function's own time. */
import type { Warning } from '../../../input/errors.js';

export interface Profile {
  readonly file: string;
  readonly format: 'perf' | 'opreport' | 'folded' | 'csv';
  /** What the times count: an event's name, `samples`, or `%` when only shares are known. */
  readonly unit: string;
  /** The whole profile's time, which exceeds the entries' sum when a report was cut short. */
  readonly total: number;
  /** A function may have several entries, one for each stack or command. */
  readonly entries: readonly ProfileEntry[];
  readonly warnings: readonly Warning[];
}

export interface ProfileEntry {
  readonly name: string;
  /** `kernel`, a binary's or library's file name, or empty where the profile does not say. */
  readonly location: string;
  readonly time: number;
}

/** Stands for all code of one binary that has no symbol. */
export const UNKNOWN_FUNCTION = '[unknown]';

/** An entry under names that stay the same from run to run, as bare addresses do not. */
export function profileEntry(symbol: string, image: string, time: number): ProfileEntry {
  const nameless = /^(0x[\da-f]+|0{16}|\(no symbols\))$/i.test(symbol);
  const file = image.slice(image.lastIndexOf('/') + 1);
  const inKernel = /^(\[kernel\.\w+\]$|(no-)?vmlinux)/.test(file);
  return { name: nameless ? UNKNOWN_FUNCTION : symbol, location: inKernel ? 'kernel' : file, time };
}

export function totalTime(entries: readonly ProfileEntry[]): number {
  return entries.reduce((sum, { time }) => sum + time, 0);
}
