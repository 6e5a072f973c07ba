/** Puts each vKI's file rules in the way of its tasks, and keeps its inode tables up to date. */
import type { Path } from '../../hostkernel/fs/mount.js';
import type { Task } from '../../hostkernel/task/task.js';
import { IOP_VK_DIRECTORY } from '../../vki/files/sensitive-bits.js';
import type { HookSet } from '../hook-set.js';
import type { Vkm } from '../vkm.js';

export function fileHooks(vkm: Vkm): HookSet {
  const { bits } = vkm;

  /** Known by what the file is, never by its name, which anyone can give to another file. */
  const isOwnControlFile = (task: Task, { dentry }: Path): boolean => {
    const { pseudo } = dentry.inode;
    return pseudo !== undefined && vkm.vkiOf(task)?.ownsFile(pseudo.node) === true;
  };

  return {
    patches: {
      generic_permission: (original) => (task, path, mask, intent) =>
        (isOwnControlFile(task, path) ? undefined : original(task, path, mask, intent)) ??
        (intent && vkm.vkiOf(task)?.files.check(task, path, intent)),
      mnt_want_write: (original) => (task, path) =>
        isOwnControlFile(task, path) ? undefined : original(task, path),
      recorded_permission: (original) => (task, use) =>
        original(task, use) ?? vkm.vkiOf(task)?.files.checkName(task, use),

      // Whichever task gave the name, it counts for every vKI that watches the directory.
      d_instantiate: (original) => (dentry) => {
        original(dentry);
        const directory = dentry.parent?.inode;
        if (!directory || !(directory.opflags & IOP_VK_DIRECTORY)) return;
        for (const tables of bits.directory.holdersOf(directory)) tables.adopt(dentry);
      },
      attach_mnt: (original) => (task, path) => {
        original(task, path);
        vkm.vkiOf(task)?.files.tables.markMounts(path.mount);
      },
      evict_inode: (original) => (inode) => {
        original(inode);
        if (inode.opflags === 0) return;
        const holders = [...bits.file.holdersOf(inode), ...bits.directory.holdersOf(inode)];
        for (const tables of holders) tables.forget(inode);
      },
    },
  };
}
