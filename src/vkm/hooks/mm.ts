/** Sends commit accounting and huge page decisions to each task's vKI. The mechanisms stay the host's. */
import type { CollapseResult, HugeRange } from '../../hostkernel/mm/collapse.js';
import { PAGE_SIZE } from '../../hostkernel/mm/page.js';
import { thpAllows } from '../../hostkernel/mm/thp.js';
import type { Cgroup } from '../../hostkernel/task/cgroup.js';
import { countVotes, type Tally, type Voter } from '../../vki/mm/vote.js';
import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function mmHooks(vkm: Vkm): HookSet {
  return {
    patches: {
      vm_enough_memory: (original) => (task, pages) => {
        const vki = vkm.vkiOf(task);
        return vki ? vki.memory.commit.reserve(task, pages) : original(task, pages);
      },
      vm_memory_committed: (original) => (task) => vkm.vkiOf(task)?.memory.commit ?? original(task),
      transparent_hugepage_flags: (original) => (task) =>
        vkm.vkiOf(task)?.memory.thp ?? original(task),
      // A container's mode also covers shared files, which is where containers share pages.
      hugepage_vma_check: (original) => (task, vma) => {
        const vki = vkm.vkiOf(task);
        return vki ? thpAllows(vki.memory.thp, vma) : original(task, vma);
      },
      // khugepaged stays resident for the containers when the host has huge pages off.
      hugepage_flags_enabled: (original) => (kernel) => vkm.registry.size > 0 || original(kernel),
      hpage_collapse_scan_pmd: (original) => (range) => {
        const tally = countVotes(range, (cgroup) => voterOf(vkm, cgroup));
        const hostOnly = tally.voters.every(({ container }) => container === null);
        if (hostOnly && !vkm.vkiOf(range.mm.owner)) return original(range);
        const result = tally.votesFor > tally.votesAgainst ? original(range) : 'refused';
        announce(range, tally, result);
        return result;
      },
      memcg_check_events: (original) => (task) => {
        original(task);
        vkm.vkiOf(task)?.memory.policy.evaluate(task);
      },
    },
  };
}

/** The container whose cgroup this is or lies beneath, and failing that the host. */
function voterOf(vkm: Vkm, cgroup: Cgroup): Voter {
  const { parent } = cgroup;
  if (!parent) return { container: null, thp: vkm.kernel.memory.thp };
  for (const { binding, memory } of vkm.registry.values()) {
    if (binding.cgroup === cgroup) return { container: binding.id, thp: memory.thp };
  }
  return voterOf(vkm, parent);
}

function announce({ mm, start }: HugeRange, tally: Tally, result: CollapseResult): void {
  const address = `0x${(start * PAGE_SIZE).toString(16)}`;
  const collapsed = result === 'collapsed';
  const obstacle = result === 'refused' ? 'no majority' : result;
  const outcome = collapsed ? 'collapsed' : `not collapsed (${obstacle})`;
  mm.memory.kernel.notify({
    event: 'thp-vote',
    task: mm.owner,
    message: `huge page at ${address}: ${tally.votesFor} for, ${tally.votesAgainst} against, ${outcome}`,
    details: { address, ...tally, collapsed, ...(!collapsed && { obstacle }) },
  });
}
