/** The OOM killer, for a cgroup at its limit and for the host as a whole. */
import { SIGKILL } from '../../abi/constants/signal.js';
import { KERN_ERR } from '../log/log-buffer.js';
import { forceSignal } from '../task/signal.js';
import type { AddressSpace } from './address-space.js';
import type { MemoryGroup } from './memory-group.js';
import type { Memory } from './memory.js';
import { kilobytes, PAGE_SIZE } from './page.js';

/** A process with this oom_score_adj is never chosen. */
const OOM_SCORE_ADJ_MIN = -1000;

/** out_of_memory: kills the largest process beneath `group`. False if none may be killed. */
export function outOfMemory(memory: Memory, group: MemoryGroup): boolean {
  group.add('ooms', 1);
  let victim: AddressSpace | undefined;
  let highest = -Infinity;
  for (const mm of memory.spaces) {
    const { oomScoreAdj } = mm.owner.group;
    if (oomScoreAdj === OOM_SCORE_ADJ_MIN || mm.users.has(memory.kernel.init)) continue;
    if (!group.contains(memory.groupOf(mm.owner.cgroup))) continue;
    // oom_badness. Of two that are equal, Linux takes the later.
    const points = mm.pageTable.resident() + oomScoreAdj * Math.floor(group.max / 1000);
    if (points >= highest) [victim, highest] = [mm, points];
  }
  if (victim) kill(victim, group);
  return victim !== undefined;
}

function kill(mm: AddressSpace, group: MemoryGroup): void {
  const { memory, owner: task, pageTable } = mm;
  const cause = group.parent ? 'Memory cgroup out of memory' : 'Out of memory';
  const sizes = [
    `total-vm:${kilobytes(mm.totalVm)}kB`,
    `anon-rss:${kilobytes(pageTable.resident('anon'))}kB`,
    `file-rss:${kilobytes(pageTable.resident('file'))}kB`,
  ].join(', ');
  const who = `UID:${task.cred.uid} oom_score_adj:${task.group.oomScoreAdj}`;
  const record = `${cause}: Killed process ${task.pids[0]} (${task.comm}) ${sizes}, ${who}`;
  memory.kernel.log.printk(KERN_ERR, record, task);
  memory.groupOf(task.cgroup).add('oomKills', 1);

  const limitBytes = group.max * PAGE_SIZE;
  const residentBytes = pageTable.resident() * PAGE_SIZE;
  const full = group.parent ? `cgroup ${group.cgroup.path}` : 'the host';
  memory.kernel.notify({
    event: 'oom-kill',
    task,
    message: `killed with ${residentBytes} bytes resident: ${full} is at its limit of ${limitBytes}`,
    details: { cgroup: group.cgroup.path, limitBytes, residentBytes },
  });
  for (const user of [...mm.users]) if (!user.exited) forceSignal(user, SIGKILL, 'process');
}
