/** What /proc/PID tells of a process, its credentials and its namespaces. */
import { capable, capableQuietly } from '../../cred/capable.js';
import type { PseudoContext, PseudoFile, PseudoLink } from '../../fs/pseudo/node.js';
import { FixedDirectory, type PseudoFiles } from '../../fs/pseudo/registry.js';
import { magicLink } from '../../fs/pseudo/task-links.js';
import { integerFile } from '../../sysctl.js';
import { mayPtrace } from '../may-ptrace.js';
import {
  NAMESPACE_KINDS,
  namespacePath,
  namespacesOf,
  type NamespaceKind,
  type NamespaceSet,
} from '../namespace-file.js';
import { setComm, type Task } from '../task.js';
import { LINUX_BANNER } from '../version.js';
import { statusText } from './status.js';

export function installProcessFiles(files: PseudoFiles): void {
  files.add('proc', 'version', { mode: 0o444, read: () => `${LINUX_BANNER}\n` });
  files.add('pid', 'status', { mode: 0o444, read: statusText });
  files.add('pid', 'comm', {
    mode: 0o644,
    read: ({ subject }) => `${subject?.comm}\n`,
    write: writeComm,
  });
  files.add(
    'pid',
    'exe',
    magicLink(0o777, ({ group }) => group.exe),
  );
  files.add('pid', 'environ', memoryFile(0o400));
  files.add('pid', 'mem', memoryFile(0o600));
  files.add('pid', 'oom_score_adj', oomScoreAdj());
  files.add('pid', 'ns', new FixedDirectory(0o511));
  for (const kind of NAMESPACE_KINDS) {
    files.add('pid', `ns/${kind}`, namespaceLink(kind, namespacesOf));
  }
  const forChildren = (task: Task): NamespaceSet => ({
    ...namespacesOf(task),
    pid: task.namespaces.pidForChildren,
    time: task.namespaces.timeForChildren,
  });
  for (const kind of ['pid', 'time'] as const) {
    files.add('pid', `ns/${kind}_for_children`, namespaceLink(kind, forChildren));
  }
}

function writeComm({ task, subject }: PseudoContext, text: string): 'EINVAL' | undefined {
  if (subject?.group !== task.group) return 'EINVAL';
  setComm(subject, text.replace(/\0[^]*/, ''));
  return undefined;
}

/** proc_mem_open. What the file holds is not modelled. */
function memoryFile(mode: number): PseudoFile {
  return {
    mode,
    open: ({ task, subject = task }) => (mayPtrace(task, subject) ? undefined : 'EACCES'),
  };
}

/** __set_oom_adj: a privileged writer also sets how far down an unprivileged one may go. */
function oomScoreAdj(): PseudoFile {
  return integerFile({
    min: -1000,
    max: 1000,
    get: ({ task, subject = task }) => subject.group.oomScoreAdj,
    set({ task, subject: { group } = task }, value) {
      if (value < group.oomScoreAdjMin && !capable(task, 'CAP_SYS_RESOURCE')) return 'EACCES';
      group.oomScoreAdj = value;
      if (capableQuietly(task, 'CAP_SYS_RESOURCE')) group.oomScoreAdjMin = value;
      return undefined;
    },
  });
}

function namespaceLink(kind: NamespaceKind, setOf: (task: Task) => NamespaceSet): PseudoLink {
  return magicLink(0o777, (subject) => namespacePath(subject.kernel, kind, setOf(subject)));
}
