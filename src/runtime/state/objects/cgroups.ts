/** Control groups, with what the scheduler and the memory manager keep for each. */
import type { SavedMemoryGroup } from '../../../hostkernel/mm/memory-group.js';
import {
  restoreTaskGroup,
  type SavedTaskGroup,
  saveTaskGroup,
} from '../../../hostkernel/sched/snapshot.js';
import { Cgroup } from '../../../hostkernel/task/cgroup.js';
import type { Codec, Ref } from '../graph.js';
import { type Fields, pick } from '../values.js';

const FIELDS = ['name', 'devices', 'notifyOnRelease', 'releaseAgent'] as const;

interface CgroupRecord extends Fields<Cgroup, typeof FIELDS> {
  readonly parent?: Ref;
  readonly children: readonly Ref[];
  readonly cpu: SavedTaskGroup;
  readonly memory: SavedMemoryGroup;
}

export const CGROUP: Codec<Cgroup, CgroupRecord> = {
  kind: 'cgroup',
  save: (cgroup, out) => ({
    ...pick(cgroup, FIELDS),
    parent: out.optional(CGROUP, cgroup.parent),
    children: out.all(
      CGROUP,
      [...cgroup.children.values()].filter((child) => out.covers(child)),
    ),
    cpu: saveTaskGroup(out.kernel, cgroup),
    memory: out.kernel.memory.groupOf(cgroup).save(),
  }),
  make: ({ name, parent }, from) => new Cgroup(name, from.optional(CGROUP, parent)),
  link(cgroup, record, from) {
    Object.assign(cgroup, pick(record, FIELDS));
    // A group that has been removed, but is still referred to, has put itself back.
    cgroup.children.clear();
    for (const child of from.all(CGROUP, record.children)) cgroup.children.set(child.name, child);
    restoreTaskGroup(from.kernel, cgroup, record.cpu);
    from.kernel.memory.groupOf(cgroup).restore(record.memory);
  },
};
