/** The vote on a collapse: each page votes with the THP mode of whoever is charged for it. */
import { presentPages, type HugeRange } from '../../hostkernel/mm/collapse.js';
import { HUGE_PAGES } from '../../hostkernel/mm/page.js';
import { thpAllows, type ThpMode, type ThpSetting } from '../../hostkernel/mm/thp.js';
import type { Cgroup } from '../../hostkernel/task/cgroup.js';

/** A container, or with no id the host. */
export interface Voter {
  readonly container: string | null;
  readonly thp: ThpSetting;
}

export interface Tally {
  readonly votesFor: number;
  readonly votesAgainst: number;
  /** Pages that are not there do not vote. */
  readonly absent: number;
  readonly voters: readonly { container: string | null; thp: ThpMode; pages: number }[];
}

export function countVotes(range: HugeRange, voterOf: (cgroup: Cgroup) => Voter): Tally {
  const voters = new Map<ThpSetting, Tally['voters'][number]>();
  let votesFor = 0;
  let votesAgainst = 0;
  for (const { start, end, value } of presentPages(range)) {
    const { container, thp } = voterOf(value.group.cgroup);
    const pages = end - start;
    voters.set(thp, { container, thp: thp.mode, pages: (voters.get(thp)?.pages ?? 0) + pages });
    if (thpAllows(thp, range.vma)) votesFor += pages;
    else votesAgainst += pages;
  }
  const absent = HUGE_PAGES - votesFor - votesAgainst;
  return { votesFor, votesAgainst, absent, voters: [...voters.values()] };
}
