/** Turns a tree of pseudo nodes into a mountable filesystem. */
import { S_IFDIR, S_IFLNK, S_IFREG } from '../../../abi/constants/fs.js';
import type { Errno } from '../../../abi/errno.js';
import { Cgroup } from '../../task/cgroup.js';
import type { Task } from '../../task/task.js';
import type { Dentry, DirectorySource } from '../dentry.js';
import { Inode } from '../inode.js';
import { Superblock, type FsType, type PseudoType } from '../superblock.js';
import type { PseudoDirectory, PseudoInstance, PseudoNode, PseudoScope } from './node.js';
import type { FixedDirectory, PseudoFiles } from './registry.js';

/** A new instance of /proc, /sys or a cgroup hierarchy, as `task`'s namespaces see it. */
export function newPseudoFs(task: Task, type: PseudoType): Superblock {
  const sb = new Superblock(task.kernel, type, task.cred.userNamespace);
  const scopes = {
    proc: { pidNamespace: task.pidNamespace },
    sysfs: {},
    cgroup: { cgroup: task.namespaces.cgroup.root },
    cgroup2: { cgroup: task.namespaces.cgroup.root },
  };
  sb.root.inode.mode = S_IFDIR | bindPseudoEntry(sb.root, scopes[type]).mode;
  return sb;
}

/** Makes a dentry and its inode stand for what their name, in their parent, means in `scope`. */
export function bindPseudoEntry(dentry: Dentry, scope: PseudoScope): PseudoNode {
  const { inode, parent, name } = dentry;
  const { kernel, type } = inode.sb;
  const above = parent?.inode.pseudo;
  const node = above
    ? nodeBeneath(kernel.pseudoFiles, above, name, scope)
    : rootNode(kernel.pseudoFiles, type);
  inode.pseudo = { node, scope };
  if ('lookup' in node) dentry.source = directorySource(inode.sb, node, scope);
  return node;
}

/** The task, cgroup or descriptor that an entry is about may have gone since it was opened. */
function nodeBeneath(
  { roots }: PseudoFiles,
  { node, scope: outer }: PseudoInstance,
  name: string,
  scope: PseudoScope,
): PseudoNode {
  if (scope.subject !== outer.subject) return roots.pid;
  if (scope.cgroup !== outer.cgroup) return node;
  return ('lookup' in node && node.lookup(outer, name)?.node) || { mode: 0 };
}

function rootNode({ roots }: PseudoFiles, type: FsType): PseudoDirectory {
  if (type === 'proc') return procRoot(roots.proc, roots.pid);
  return type === 'cgroup' || type === 'cgroup2' ? cgroupDirectory(roots[type]) : roots.sysfs;
}

function directorySource(
  sb: Superblock,
  node: PseudoDirectory,
  scope: PseudoScope,
): DirectorySource {
  return {
    volatile: true,
    names: () => node.names(scope),
    lookup(name, cached) {
      const found = node.lookup(scope, name);
      if (!found) return undefined;
      const inode = cached && isSame(cached.pseudo, found) ? cached : newInode(sb, found);
      if (found.scope.subject) giveToOwner(inode, found.scope.subject);
      if (inode === cached || !('lookup' in found.node)) return { inode };
      return { inode, source: directorySource(sb, found.node, found.scope) };
    },
  };
}

/** task_dump_owner: /proc/PID belongs to whoever the task is now, or to root if it has secrets. */
function giveToOwner(inode: Inode, { cred, group }: Task): void {
  const { uids, gids } = cred.userNamespace;
  const own = group.dumpable || inode.mode === (S_IFDIR | 0o555);
  inode.uid = own ? cred.euid : (uids.toKernel(0) ?? 0);
  inode.gid = own ? cred.egid : (gids.toKernel(0) ?? 0);
}

function isSame(a: PseudoInstance | undefined, b: PseudoInstance): boolean {
  return (
    a?.node === b.node && a.scope.subject === b.scope.subject && a.scope.cgroup === b.scope.cgroup
  );
}

function newInode(sb: Superblock, instance: PseudoInstance): Inode {
  const inode = new Inode(sb, typeOf(instance.node) | instance.node.mode, 0, 0);
  inode.pseudo = instance;
  return inode;
}

function typeOf(node: PseudoNode): number {
  return 'lookup' in node ? S_IFDIR : 'follow' in node ? S_IFLNK : S_IFREG;
}

/** The registered files, and a directory for each task of the mount's pid namespace. */
function procRoot(files: FixedDirectory, perTask: FixedDirectory): PseudoDirectory {
  return {
    mode: files.mode,
    names: ({ pidNamespace }) => [
      ...files.names(),
      ...[...(pidNamespace?.tasks.keys() ?? [])].map(String),
    ],
    lookup(scope, name) {
      const subject = /^[1-9]\d*$/.test(name)
        ? scope.pidNamespace?.tasks.get(Number(name))
        : undefined;
      return subject ? { node: perTask, scope: { ...scope, subject } } : files.lookup(scope, name);
    },
  };
}

/** The control files, and a directory for each child group. */
function cgroupDirectory(files: FixedDirectory): PseudoDirectory {
  const node: PseudoDirectory = {
    mode: files.mode,
    names: ({ cgroup }) => [...files.names(), ...(cgroup?.children.keys() ?? [])],
    lookup(scope, name) {
      const cgroup = scope.cgroup?.children.get(name);
      return cgroup ? { node, scope: { cgroup } } : files.lookup(scope, name);
    },
    mkdir: ({ cgroup }, name) => void new Cgroup(name, cgroup),
    rmdir({ task, cgroup }, name): Errno | undefined {
      const child = cgroup?.children.get(name);
      const tasks = [...task.kernel.init.pidNamespace.tasks.values()];
      if (child?.children.size || tasks.some((each) => each.cgroup === child)) return 'EBUSY';
      cgroup?.children.delete(name);
      return undefined;
    },
  };
  return node;
}
