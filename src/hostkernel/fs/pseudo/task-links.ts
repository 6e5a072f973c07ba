/** /proc/self, and what /proc/PID tells of a task's files: its root, descriptors and mounts. */
import { MS_NODEV, MS_NOEXEC, MS_NOSUID } from '../../../abi/constants/mount.js';
import { mayPtrace } from '../../task/may-ptrace.js';
import type { Task } from '../../task/task.js';
import { pathName } from '../d-path.js';
import { isReadOnly, type Mount, type Path } from '../mount.js';
import { type PseudoDirectory, type PseudoLink, type PseudoScope } from './node.js';
import type { PseudoFiles } from './registry.js';

export function installTaskLinks(files: PseudoFiles): void {
  files.add('proc', 'self', {
    mode: 0o777,
    follow({ task, pidNamespace }) {
      const pid = pidNamespace && task.group.leader.pidIn(pidNamespace);
      return pid ? { text: String(pid) } : 'ENOENT';
    },
  });
  files.add('proc', 'thread-self', {
    mode: 0o777,
    follow({ task, pidNamespace }) {
      const [pid, tid] = [task.group.leader, task].map((each) => pidNamespace?.numberOf(each));
      return tid ? { text: `${pid}/task/${tid}` } : 'ENOENT';
    },
  });
  for (const name of ['mounts', 'net']) {
    files.add('proc', name, { mode: 0o777, follow: () => ({ text: `self/${name}` }) });
  }
  files.add(
    'pid',
    'root',
    magicLink(0o777, ({ fs }) => fs.root),
  );
  files.add(
    'pid',
    'cwd',
    magicLink(0o777, ({ fs }) => fs.cwd),
  );
  files.add('pid', 'fd', descriptorDirectory());
  files.add('pid', 'mounts', {
    mode: 0o444,
    read: ({ subject }) => (subject ? mountTable(subject) : ''),
  });
  files.add('pid', 'task', threadDirectory(files.roots.pid));
}

/** proc_pid_get_link: only someone who may trace the task may follow it. */
export function magicLink(mode: number, target: (subject: Task) => Path | undefined): PseudoLink {
  return {
    mode,
    follow({ task, subject }) {
      if (!subject || !mayPtrace(task, subject)) return 'EACCES';
      return (subject.exited ? undefined : target(subject)) ?? 'ENOENT';
    },
  };
}

/** /proc/PID/task. Each thread has what a process has, but for such a directory of its own. */
function threadDirectory(perProcess: PseudoDirectory): PseudoDirectory {
  const perThread: PseudoDirectory = {
    mode: perProcess.mode,
    immutable: true,
    names: (scope) => [...perProcess.names(scope)].filter((name) => name !== 'task'),
    lookup: (scope, name) => (name === 'task' ? undefined : perProcess.lookup(scope, name)),
  };
  const threads = ({ subject, pidNamespace }: PseudoScope): Map<string, Task> =>
    new Map(
      [...(subject?.group.threads ?? [])].map((each) => [
        String(pidNamespace?.numberOf(each)),
        each,
      ]),
    );
  return {
    mode: 0o555,
    names: (scope) => threads(scope).keys(),
    lookup(scope, name) {
      const subject = threads(scope).get(name);
      return subject && { node: perThread, scope: { ...scope, subject } };
    },
  };
}

function descriptorDirectory(): PseudoDirectory {
  const links = new Map<string, PseudoLink>();
  return {
    mode: 0o500,
    // A process may list its own descriptors even after it has changed its user.
    permission: ({ task, subject }) => task.group === subject?.group || undefined,
    names: ({ subject }) =>
      [...(subject?.files.descriptors.keys() ?? [])].sort((a, b) => a - b).map(String),
    lookup(scope, name) {
      const fd = /^(0|[1-9]\d*)$/.test(name) ? Number(name) : -1;
      const file = scope.subject?.files.getRaw(fd);
      if (!file) return undefined;
      const mode = (file.readable ? 0o500 : 0) | (file.writable ? 0o300 : 0);
      const key = `${fd} ${mode}`;
      const node = links.get(key) ?? magicLink(mode, ({ files }) => files.getRaw(fd)?.path);
      links.set(key, node);
      return { node, scope };
    },
  };
}

function mountTable({ namespaces, fs }: Task): string {
  const escape = (text: string): string =>
    text.replace(/[ \t\n\\]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return [...namespaces.mnt.root.tree()]
    .sort((a, b) => a.id - b.id)
    .map((mount) => ({ mount, ...pathName(mount.rootPath, fs.root) }))
    .filter(({ reachable }) => reachable)
    .map(
      ({ mount, name }) =>
        `${escape(mount.source)} ${escape(name)} ${mount.sb.type} ${options(mount)} 0 0\n`,
    )
    .join('');
}

function options(mount: Mount): string {
  const names = Object.entries({ nosuid: MS_NOSUID, nodev: MS_NODEV, noexec: MS_NOEXEC });
  const set = names.filter(([, flag]) => mount.flags & flag).map(([name]) => name);
  return [isReadOnly(mount) ? 'ro' : 'rw', ...set].join(',');
}
