/** The host's lock statistics, in the manner of /proc/lock_stat. */
import type { LockHost } from '../../hostkernel/locks/lock-host.js';
import { amount, fixed, type Sheet, sheet } from './figures.js';

export interface LockRow {
  readonly name: string;
  readonly acquisitions: number;
  readonly contentions: number;
  readonly waitNs: number;
  readonly maxWaitNs: number;
  readonly holdNs: number;
  /** The mean number of tasks waiting for it. */
  readonly waiters: number;
  /** Where it was contended, most often first. */
  readonly sites: readonly { readonly site: string; readonly contentions: number }[];
}

const SHOWN_SITES = 2;

/** The locks that were taken, longest wait first. */
export function lockTable({ stats }: LockHost, durationNs: number): LockRow[] {
  return [...stats.values()]
    .map(({ name, acquisitions, contentions, maxWaitNs, waiters, holders, sites }) => ({
      name,
      acquisitions,
      contentions,
      waitNs: waiters.totalNs,
      maxWaitNs,
      holdNs: holders.totalNs,
      waiters: waiters.totalNs / durationNs,
      sites: [...sites]
        .filter(([site]) => site !== '')
        .map(([site, count]) => ({ site, contentions: count }))
        .sort((a, b) => b.contentions - a.contentions),
    }))
    .filter(({ acquisitions, waitNs }) => acquisitions > 0 || waitNs > 0)
    .sort((a, b) => b.waitNs - a.waitNs || b.holdNs - a.holdNs);
}

export function lockSheet(locks: readonly LockRow[]): Sheet {
  const rows = locks.map((lock) => ({
    ...lock,
    meanWaitNs: lock.contentions > 0 ? lock.waitNs / lock.contentions : 0,
    meanHoldNs: lock.acquisitions > 0 ? lock.holdNs / lock.acquisitions : 0,
    sites: lock.sites
      .slice(0, SHOWN_SITES)
      .map(({ site }) => site)
      .join(', '),
  }));
  const micro = (ns: number): string => amount(ns / 1000);
  return sheet(rows, [
    ['name', 'class name'],
    ['acquisitions', 'acquisitions'],
    ['contentions', 'contentions'],
    ['meanWaitNs', 'wait-avg µs', micro],
    ['maxWaitNs', 'wait-max µs', micro],
    ['meanHoldNs', 'hold-avg µs', micro],
    ['waiters', 'waiters', fixed(2)],
    ['sites', rows.some(({ sites }) => sites) ? 'contended in' : undefined],
  ]);
}
