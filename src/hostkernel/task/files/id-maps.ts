/** /proc/PID/uid_map, gid_map and setgroups. Privilege is the writer's, whoever opened the file. */
import { O_ACCMODE, O_RDONLY } from '../../../abi/constants/fs.js';
import type { Errno } from '../../../abi/errno.js';
import { nsCapable } from '../../cred/capable.js';
import type { IdExtent, UserNamespace } from '../../cred/user-namespace.js';
import type { PseudoContext, PseudoFile } from '../../fs/pseudo/node.js';
import type { PseudoFiles } from '../../fs/pseudo/registry.js';
import { PAGE_SIZE } from '../../mm/page.js';
import type { Task } from '../task.js';

type MapName = 'uids' | 'gids';

const MAX_EXTENTS = 340;
const NO_ID = 2 ** 32 - 1;

export function installIdMaps(files: PseudoFiles): void {
  files.add('pid', 'uid_map', mapFile('uids'));
  files.add('pid', 'gid_map', mapFile('gids'));
  files.add('pid', 'setgroups', {
    mode: 0o644,
    writeAtStart: true,
    open: (context, flags) =>
      (flags & O_ACCMODE) === O_RDONLY ||
      nsCapable(context.task, subjectNamespace(context), 'CAP_SYS_ADMIN')
        ? undefined
        : 'EACCES',
    read: (context) => (subjectNamespace(context).setgroupsAllowed ? 'allow\n' : 'deny\n'),
    write: (context, text) => writeSetgroups(subjectNamespace(context), text),
  });
}

function mapFile(name: MapName): PseudoFile {
  return {
    mode: 0o644,
    writeAtStart: true,
    read(context) {
      const ns = subjectNamespace(context);
      const own = context.task.cred.userNamespace;
      const outside = own === ns ? (ns.parent ?? own) : own;
      const lines = ns[name].extents.map(({ first, kernelFirst, count }) =>
        [first, outside[name].fromKernel(kernelFirst) ?? NO_ID, count]
          .map((n) => String(n).padStart(10))
          .join(' '),
      );
      return lines.map((line) => `${line}\n`).join('');
    },
    write: (context, text) => writeMap(context.task, subjectNamespace(context), name, text),
  };
}

/** map_write. A map is written once, by a task in the namespace or in its parent. */
function writeMap(task: Task, ns: UserNamespace, name: MapName, text: string): Errno | undefined {
  const { parent } = ns;
  if (!parent || ![ns, parent].includes(task.cred.userNamespace)) return 'EPERM';
  if (text.length >= PAGE_SIZE) return 'EINVAL';
  if (ns[name].extents.length > 0 || !nsCapable(task, ns, 'CAP_SYS_ADMIN')) return 'EPERM';
  const given = parseExtents(text);
  if (!given) return 'EINVAL';
  if (!mayMap(task, ns, parent, name, given)) return 'EPERM';
  const extents = [];
  for (const extent of given) {
    const kernelFirst = parent[name].toKernel(extent.kernelFirst, extent.count);
    if (kernelFirst === undefined) return 'EPERM';
    extents.push({ ...extent, kernelFirst });
  }
  ns[name].extents = extents;
  return undefined;
}

/** As written, so that `kernelFirst` is still an id of the parent namespace. */
function parseExtents(text: string): IdExtent[] | undefined {
  const extents: IdExtent[] = [];
  for (const line of text.replace(/\n?(\0[^]*)?$/, '').split('\n')) {
    const [first, kernelFirst, count] =
      /^\s*(\d+)\s+(\d+)\s+(\d+)\s*$/.exec(line)?.slice(1).map(Number) ?? [];
    if (first === undefined || kernelFirst === undefined || !count) return undefined;
    const extent = { first, kernelFirst, count };
    const overlaps = (key: 'first' | 'kernelFirst'): boolean =>
      extent[key] + count > NO_ID ||
      extents.some(
        (other) => other[key] < extent[key] + count && extent[key] < other[key] + other.count,
      );
    if (overlaps('first') || overlaps('kernelFirst') || extents.push(extent) > MAX_EXTENTS) {
      return undefined;
    }
  }
  return extents;
}

/** new_idmap_permitted: without privilege outside, its maker may map its own id and no other. */
function mayMap(
  task: Task,
  ns: UserNamespace,
  parent: UserNamespace,
  name: MapName,
  extents: IdExtent[],
): boolean {
  const { cred } = task;
  if (name === 'uids' && extents.some(({ kernelFirst }) => kernelFirst === 0)) {
    const couldSetfcap =
      cred.userNamespace === ns ? ns.parentCouldSetfcap : nsCapable(task, parent, 'CAP_SETFCAP');
    if (!couldSetfcap) return false;
  }
  const [only, ...others] = extents;
  if (only?.count === 1 && others.length === 0 && ns.owner === cred.euid) {
    const id = parent[name].toKernel(only.kernelFirst);
    if (name === 'uids' ? id === cred.euid : id === cred.egid && !ns.setgroupsAllowed) return true;
  }
  return nsCapable(task, parent, name === 'uids' ? 'CAP_SETUID' : 'CAP_SETGID');
}

function writeSetgroups(ns: UserNamespace, text: string): Errno | undefined {
  const word = text.length < 8 ? /^(allow|deny)\s*(\0|$)/.exec(text)?.[1] : undefined;
  if (!word) return 'EINVAL';
  if (word === 'allow') return ns.setgroupsAllowed ? undefined : 'EPERM';
  if (ns.gids.extents.length > 0) return 'EPERM';
  ns.setgroupsAllowed = false;
  return undefined;
}

function subjectNamespace({ task, subject = task }: PseudoContext): UserNamespace {
  return subject.cred.userNamespace;
}
