/** What keeps a mount from going away, or a filesystem from becoming read-only. */
import type { Task } from '../task/task.js';
import type { Mount, Path } from './mount.js';
import type { OpenFile } from './open-file.js';
import type { Superblock } from './superblock.js';

export function isInUse(task: Task, mount: Mount): boolean {
  return mount.children.size > 0 || heldPaths(task).some((path) => path.mount === mount);
}

export function hasWriters(task: Task, mount: Mount): boolean {
  return writers(task).some(({ path }) => path.mount === mount);
}

/** sb_prepare_remount_readonly: a deleted file that is still held has yet to be written away. */
export function mustStayWritable(task: Task, sb: Superblock): boolean {
  if (sb.readOnly) return false;
  const mountRoots = [...task.namespaces.mnt.root.tree()].map(({ rootPath }) => rootPath);
  const held = [...heldPaths(task), ...mountRoots].map(({ dentry }) => dentry.inode);
  return (
    held.some((inode) => inode.sb === sb && inode.nlink === 0) ||
    writers(task).some(({ inode }) => inode.sb === sb)
  );
}

function heldPaths(task: Task): Path[] {
  const directories = task.kernel.init.pidNamespace
    .liveTasks()
    .flatMap(({ fs }) => [fs.root, fs.cwd]);
  return [...directories, ...openFiles(task).map(({ path }) => path)];
}

function writers(task: Task): OpenFile[] {
  return openFiles(task).filter(({ writable, inode }) => writable && inode.isRegular);
}

function openFiles(task: Task): OpenFile[] {
  return task.kernel.init.pidNamespace
    .liveTasks()
    .flatMap(({ files }) => [...files.descriptors.values()].map(({ file }) => file));
}
