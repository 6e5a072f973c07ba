/** Threads and processes. None is in a syscall, or has work to do, when it is stored. */
import {
  restoreSchedEntity,
  type SavedSchedEntity,
  saveSchedEntity,
} from '../../../hostkernel/sched/snapshot.js';
import { setAlarm } from '../../../hostkernel/task/alarm.js';
import type { Namespaces } from '../../../hostkernel/task/namespaces.js';
import type { Rlimit } from '../../../hostkernel/task/rlimits.js';
import type { SignalAction } from '../../../hostkernel/task/signal.js';
import { Task } from '../../../hostkernel/task/task.js';
import { ThreadGroup } from '../../../hostkernel/task/thread-group.js';
import type { Codec, Ref } from '../graph.js';
import { type Fields, fromDecimals, pick, toDecimals } from '../values.js';
import { CGROUP } from './cgroups.js';
import { CRED, type PidRecord, PIDS, restorePid, savePid } from './credentials.js';
import { FD_TABLE } from './descriptors.js';
import { FS_CONTEXT, type PathRecord, restorePath, savePath } from './mounts.js';
import {
  CGROUP_NAMESPACE,
  IPC_NAMESPACE,
  MOUNT_NAMESPACE,
  NET_NAMESPACE,
  PID_NAMESPACE,
  TIME_NAMESPACE,
  UTS_NAMESPACE,
} from './namespaces.js';

const TASK_FIELDS = [
  'comm',
  'noNewPrivs',
  'personality',
  'parentDeathSignal',
  'nprocExceeded',
  'signalStack',
  'rseq',
  'exited',
] as const;
const TASK_DECIMALS = ['timerSlackNs', 'blockedSignals', 'pending'] as const;

interface TaskRecord
  extends Fields<Task, typeof TASK_FIELDS>, Record<(typeof TASK_DECIMALS)[number], string> {
  readonly pid: PidRecord;
  readonly process: Ref;
  readonly credentials: Ref;
  readonly fs: Ref;
  readonly descriptors: Ref;
  readonly cgroup: Ref;
  readonly namespaces: Readonly<Record<keyof Namespaces, Ref>>;
  readonly scheduling: SavedSchedEntity;
}

export const TASK: Codec<Task, TaskRecord> = {
  kind: 'task',
  save(task, out) {
    if (task.call) throw new Error(`a task cannot be stored inside ${task.call.name}`);
    const { mnt, pidForChildren, cgroup, uts, ipc, net, time, timeForChildren } = task.namespaces;
    return {
      ...pick(task, TASK_FIELDS),
      ...toDecimals(task, TASK_DECIMALS),
      pid: savePid(task, out),
      process: out.ref(PROCESS, task.group),
      credentials: out.ref(CRED, task.cred),
      fs: out.ref(FS_CONTEXT, task.fs),
      descriptors: out.ref(FD_TABLE, task.files),
      cgroup: out.ref(CGROUP, task.cgroup),
      namespaces: {
        mnt: out.ref(MOUNT_NAMESPACE, mnt),
        pidForChildren: out.ref(PID_NAMESPACE, pidForChildren),
        cgroup: out.ref(CGROUP_NAMESPACE, cgroup),
        uts: out.ref(UTS_NAMESPACE, uts),
        ipc: out.ref(IPC_NAMESPACE, ipc),
        net: out.ref(NET_NAMESPACE, net),
        time: out.ref(TIME_NAMESPACE, time),
        timeForChildren: out.ref(TIME_NAMESPACE, timeForChildren),
      },
      scheduling: saveSchedEntity(task),
    };
  },
  make: ({ pid: [namespace] }, from) =>
    new Task(from.kernel, {
      ...from.kernel.init,
      pidNamespace: from.get(PID_NAMESPACE, namespace),
    }),
  link(task, record, from) {
    const { mnt, pidForChildren, cgroup, uts, ipc, net, time, timeForChildren } = record.namespaces;
    Object.assign(task, pick(record, TASK_FIELDS), fromDecimals(record, TASK_DECIMALS));
    Object.assign(task, { group: from.get(PROCESS, record.process) });
    task.pids = from.get(PIDS, record.pid[1]);
    task.cred = from.get(CRED, record.credentials);
    task.fs = from.get(FS_CONTEXT, record.fs);
    task.files = from.get(FD_TABLE, record.descriptors);
    task.cgroup = from.get(CGROUP, record.cgroup);
    task.namespaces = {
      mnt: from.get(MOUNT_NAMESPACE, mnt),
      pidForChildren: from.get(PID_NAMESPACE, pidForChildren),
      cgroup: from.get(CGROUP_NAMESPACE, cgroup),
      uts: from.get(UTS_NAMESPACE, uts),
      ipc: from.get(IPC_NAMESPACE, ipc),
      net: from.get(NET_NAMESPACE, net),
      time: from.get(TIME_NAMESPACE, time),
      timeForChildren: from.get(TIME_NAMESPACE, timeForChildren),
    };
    restoreSchedEntity(task, record.scheduling);
  },
};

const PROCESS_FIELDS = [
  'exitStatus',
  'exitSignal',
  'autoReap',
  'subreaper',
  'alarm',
  'hasExeced',
  'leadsSession',
  'joinedAt',
  'stopped',
  'unreported',
  'dumpable',
  'oomScoreAdj',
  'oomScoreAdjMin',
] as const;

interface ProcessRecord extends Fields<ThreadGroup, typeof PROCESS_FIELDS> {
  readonly leader: Ref;
  readonly threads: readonly Ref[];
  readonly parent?: Ref;
  readonly children: readonly Ref[];
  readonly pending: string;
  readonly processGroup: PidRecord;
  readonly session: PidRecord;
  readonly actions: Ref;
  readonly rlimits: readonly RlimitRecord[];
  readonly exe?: PathRecord;
}

export const PROCESS: Codec<ThreadGroup, ProcessRecord> = {
  kind: 'process',
  save: (group, out) => ({
    ...pick(group, PROCESS_FIELDS),
    leader: out.ref(TASK, group.leader),
    threads: out.all(TASK, group.threads),
    parent: out.optional(PROCESS, group.parent),
    // The children of the host's init are in containers' tables, and put themselves back.
    children: group === out.kernel.init.group ? [] : out.all(PROCESS, group.children),
    pending: String(group.pending),
    processGroup: savePid(group.processGroup, out),
    session: savePid(group.session, out),
    actions: out.ref(SIGNAL_ACTIONS, group.actions),
    rlimits: group.rlimits.map(saveRlimit),
    exe: group.exe && savePath(group.exe, out),
  }),
  make: ({ leader }, from) => new ThreadGroup(from.get(TASK, leader)),
  link(group, record, from) {
    Object.assign(group, pick(record, PROCESS_FIELDS));
    for (const thread of from.all(TASK, record.threads)) group.threads.add(thread);
    for (const child of from.all(PROCESS, record.children)) group.children.add(child);
    group.parent = from.optional(PROCESS, record.parent);
    if (group.parent === from.kernel.init.group) group.parent.children.add(group);
    group.pending = BigInt(record.pending);
    group.processGroup = restorePid(record.processGroup, from);
    group.session = restorePid(record.session, from);
    group.actions = from.get(SIGNAL_ACTIONS, record.actions);
    group.rlimits = record.rlimits.map(restoreRlimit);
    group.exe = record.exe && restorePath(record.exe, from);
    setAlarm(group, record.alarm);
  },
};

type ActionRecord = readonly [signal: number, handler: string, flags: number, mask: string];

export const SIGNAL_ACTIONS: Codec<Map<number, SignalAction>, { actions: ActionRecord[] }> = {
  kind: 'signal-actions',
  save: (actions) => ({
    actions: [...actions].map(([signal, { handler, flags, mask }]) => [
      signal,
      String(handler),
      flags,
      String(mask),
    ]),
  }),
  make: ({ actions }) =>
    new Map(
      actions.map(([signal, handler, flags, mask]) => [
        signal,
        { handler: BigInt(handler), flags, mask: BigInt(mask) },
      ]),
    ),
};

export type RlimitRecord = readonly [soft: string, hard: string];

export function saveRlimit({ soft, hard }: Rlimit): RlimitRecord {
  return [String(soft), String(hard)];
}

export function restoreRlimit([soft, hard]: RlimitRecord): Rlimit {
  return { soft: BigInt(soft), hard: BigInt(hard) };
}
