/** Exiting, and waiting for a child to exit, stop or continue. */
import {
  __WALL,
  __WCLONE,
  __WNOTHREAD,
  P_ALL,
  P_PGID,
  P_PID,
  P_PIDFD,
  WCONTINUED,
  WEXITED,
  WNOHANG,
  WNOWAIT,
  WSTOPPED,
} from '../../../abi/constants/process.js';
import {
  CLD_CONTINUED,
  CLD_EXITED,
  CLD_KILLED,
  CLD_STOPPED,
  SIGCHLD,
  SIGCONT,
} from '../../../abi/constants/signal.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import { exitGroup, exitTask, releaseTask } from '../../task/exit.js';
import { samePid } from '../../task/pid-namespace.js';
import { pidfdProcess } from '../../task/pidfd.js';
import type { Task } from '../../task/task.js';
import type { ThreadGroup } from '../../task/thread-group.js';
import { NO_RETURN, type Call, type Handler, type Outcome } from '../call.js';
import { defineRows } from '../row.js';

const caveat = 'Resource usage is not reported, and no core is ever dumped.';

export const waitRows = defineRows('processes', {
  exit: { args: ['int'], handler: exitWith(exitTask) },
  exit_group: { args: ['int'], handler: exitWith(exitGroup) },
  wait4: { args: ['pid', 'out', 'flags', 'out'], caveat, handler: sysWait4 },
  waitid: { args: ['int', 'pid', 'out', 'flags', 'out'], caveat, handler: sysWaitid },
});

/** The children that a wait is about. It is asked again after each wake-up. */
type Selector = () => Iterable<ThreadGroup>;

/** What has happened to a child: siginfo's si_code and si_status. */
interface ChildEvent {
  readonly child: ThreadGroup;
  readonly code: number;
  readonly status: number;
}

const COMMON_OPTIONS = WNOHANG | WSTOPPED | WCONTINUED | __WNOTHREAD | __WCLONE | __WALL;
const TASK_SIZE = 1n << 47n;

function exitWith(exit: typeof exitTask): Handler {
  return (call) => {
    exit(call.task, { code: call.int(0) & 0xff });
    return NO_RETURN;
  };
}

function sysWait4(call: Call): Outcome {
  const { task } = call;
  const [pid, options] = [call.int(0), call.int(2)];
  if (options & ~COMMON_OPTIONS) return 'EINVAL';
  if (pid === -(2 ** 31)) return 'ESRCH';
  const selector = pid === -1 ? anyChild(task) : pid > 0 ? byPid(task, pid) : byGroup(task, -pid);
  return doWait(task, selector, options | WEXITED, (event) => {
    if (isErrno(event) || !event) return event ?? 0;
    if (!call.isNull(1)) call.output(1, [waitStatus(event)]);
    return event.child.leader.pidIn(task.pidNamespace);
  });
}

function sysWaitid(call: Call): Outcome {
  const { task } = call;
  const options = call.int(3);
  const valid =
    !(options & ~(COMMON_OPTIONS | WEXITED | WNOWAIT)) &&
    options & (WEXITED | WSTOPPED | WCONTINUED);
  const selector = valid ? selectorOf(call) : 'EINVAL';
  const pidfd = call.int(0) === P_PIDFD ? task.files.get(call.int(1)) : undefined;
  const report = (event: ChildEvent | Errno | undefined): Outcome => {
    if (call.ulong(2) >= TASK_SIZE) return 'EFAULT';
    if (isErrno(event)) return event;
    if (!event) return options & WNOHANG ? 0 : 'EAGAIN';
    const { leader } = event.child;
    call.output(2, {
      si_signo: SIGCHLD,
      si_code: event.code,
      si_pid: leader.pidIn(task.pidNamespace),
      si_uid: task.cred.userNamespace.uids.show(leader.cred.uid),
      si_status: event.status,
    });
    return 0;
  };
  if (isErrno(selector)) return report(selector);
  return doWait(task, selector, pidfd?.nonBlocking ? options | WNOHANG : options, report);
}

function selectorOf(call: Call): Selector | Errno {
  const { task } = call;
  const [type, id] = [call.int(0), call.int(1)];
  if (type === P_ALL) return anyChild(task);
  if (type === P_PID && id > 0) return byPid(task, id);
  if (type === P_PGID && id >= 0) return byGroup(task, id);
  if (type !== P_PIDFD || id < 0) return 'EINVAL';
  const process = pidfdProcess(task.files.get(id));
  return process ? () => (process.parent === task.group ? [process] : []) : 'EBADF';
}

function anyChild({ group }: Task): Selector {
  return () => group.children;
}

/** do_wait_pid: the child is looked up, so that its siblings cost nothing. */
function byPid({ group, pidNamespace }: Task, pid: number): Selector {
  return () => {
    const found = pidNamespace.tasks.get(pid);
    return found?.group.parent === group && found.group.leader === found ? [found.group] : [];
  };
}

function byGroup({ group, pidNamespace }: Task, pgid: number): Selector {
  const isMember = ({ processGroup }: ThreadGroup): boolean =>
    pgid ? pidNamespace.numberOf(processGroup) === pgid : samePid(processGroup, group.processGroup);
  return () => [...group.children].filter(isMember);
}

/** do_wait. `report` gets undefined when WNOHANG finds nothing yet. */
function doWait(
  task: Task,
  selector: Selector,
  options: number,
  report: (event: ChildEvent | Errno | undefined) => Outcome,
): Outcome {
  let anyToWaitFor = false;
  for (const child of selector()) {
    const isClone = child.exitSignal !== SIGCHLD;
    if (!(options & __WALL) && isClone !== !!(options & __WCLONE)) continue;
    const event = takeEvent(child, options);
    if (event) return report(event);
    anyToWaitFor ||= child.threads.size > 0;
  }
  if (!anyToWaitFor) return report('ECHILD');
  if (options & WNOHANG) return report(undefined);
  return task.group.childEvents.wait(() => doWait(task, selector, options, report));
}

/** wait_consider_task */
function takeEvent(child: ThreadGroup, options: number): ChildEvent | undefined {
  const { exitStatus, unreported } = child;
  if (exitStatus) {
    if (!(options & WEXITED)) return undefined;
    if (!(options & WNOWAIT)) releaseTask(child.leader);
    return 'code' in exitStatus
      ? { child, code: CLD_EXITED, status: exitStatus.code }
      : { child, code: CLD_KILLED, status: exitStatus.signal };
  }
  const continued = unreported === SIGCONT;
  if (!unreported || !(options & (continued ? WCONTINUED : WSTOPPED))) return undefined;
  if (!(options & WNOWAIT)) child.unreported = undefined;
  return { child, code: continued ? CLD_CONTINUED : CLD_STOPPED, status: unreported };
}

function waitStatus({ code, status }: ChildEvent): number {
  if (code === CLD_EXITED) return status << 8;
  if (code === CLD_STOPPED) return (status << 8) | 0x7f;
  return code === CLD_CONTINUED ? 0xffff : status;
}
