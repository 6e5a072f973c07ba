import { SIGCHLD } from '../../abi/constants/signal.js';
import type { Path } from '../fs/mount.js';
import { WaitQueue } from '../syscalls/wait.js';
import type { Alarm } from './alarm.js';
import type { Pid } from './pid-namespace.js';
import { DEFAULT_RLIMITS, type Rlimit } from './rlimits.js';
import type { SignalAction, SignalSet } from './signal.js';
import type { Task } from './task.js';

export type ExitStatus = { readonly code: number } | { readonly signal: number };

/** A process: what its threads have in common. Linux's signal_struct, and its place in the tree. */
export class ThreadGroup {
  /** The threads that have not exited. */
  readonly threads = new Set<Task>();
  readonly children = new Set<ThreadGroup>();
  /** Its threads that sleep in wait4 or waitid. */
  readonly childEvents = new WaitQueue();
  parent: ThreadGroup | undefined;
  /** Set when the process has ended. It is a zombie from then until it is released. */
  exitStatus: ExitStatus | undefined;
  /** What its parent is sent when it ends; 0 for nothing. */
  exitSignal = SIGCHLD;
  /** Nobody will wait for it, so it leaves no zombie. */
  autoReap = false;
  /** PR_SET_CHILD_SUBREAPER */
  subreaper = false;
  /** It has made an execve since it was forked. */
  hasExeced = false;
  /** It has made a session with setsid. */
  leadsSession = false;
  stopped = false;
  /** The signal that stopped or continued it, until its parent has been told by a wait. */
  unreported: number | undefined;
  pending: SignalSet = 0n;
  /** Changed only through `setAlarm`. */
  alarm: Alarm | undefined;

  processGroup: Pid;
  /** When setpgid moved it there, on the scale of the host's pids, which order those born there. */
  joinedAt?: number;
  session: Pid;
  /** By signal. One that is absent has its default action. CLONE_SIGHAND shares the map. */
  actions: Map<number, SignalAction>;
  /** By RLIMIT_* number. */
  rlimits: Rlimit[];
  /** Whether it may be traced, and its /proc files used, by its own user. */
  dumpable: boolean;
  /** The program that it runs, once it has executed one. */
  exe: Path | undefined;
  oomScoreAdj: number;
  /** The lowest oom_score_adj that it may set without privilege. */
  oomScoreAdjMin: number;

  /** `leader` is the thread whose id is the process's. The rest is inherited from `from`. */
  constructor(
    public leader: Task,
    from?: ThreadGroup,
  ) {
    const unset = { pidNamespace: leader.pidNamespace, pids: [0] };
    this.processGroup = from?.processGroup ?? unset;
    this.session = from?.session ?? unset;
    this.actions = new Map(from?.actions);
    this.rlimits = [...(from?.rlimits ?? DEFAULT_RLIMITS)];
    this.dumpable = from?.dumpable ?? true;
    this.exe = from?.exe;
    this.oomScoreAdj = from?.oomScoreAdj ?? 0;
    this.oomScoreAdjMin = from?.oomScoreAdjMin ?? 0;
  }

  /** Whether it is pid 1 of its namespace. */
  get isInit(): boolean {
    return this.leader.pids.at(-1) === 1;
  }

  /** Lower for a process that has been longer in its process group. */
  get joinOrder(): number {
    return this.joinedAt ?? this.pid.pids[0] ?? 0;
  }

  /** The ids that a process group or session takes from it. */
  get pid(): Pid {
    return { pidNamespace: this.leader.pidNamespace, pids: this.leader.pids };
  }

  setParent(parent: ThreadGroup | undefined): void {
    this.parent?.children.delete(this);
    this.parent = parent;
    parent?.children.add(this);
  }

  startSession(): void {
    this.leadsSession = true;
    this.processGroup = this.session = this.pid;
  }
}
