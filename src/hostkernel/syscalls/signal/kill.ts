/** Sending signals. */
import { SI_TKILL, SIGCONT, SIGKILL, SIGRTMAX } from '../../../abi/constants/signal.js';
import type { Errno } from '../../../abi/errno.js';
import { nsCapable } from '../../cred/capable.js';
import { processesIn, samePid } from '../../task/pid-namespace.js';
import { sendSignal, signalProcess } from '../../task/signal.js';
import type { Task } from '../../task/task.js';
import { fieldOf, NO_RETURN, numberOf, type Call, type Outcome } from '../call.js';
import { defineRows, type RowSpec } from '../row.js';

export const SENDS_SIGNALS: Pick<RowSpec, 'capabilities' | 'caveat'> = {
  capabilities: ['CAP_KILL'],
  caveat:
    'A handler is taken to return at once. Real-time signals do not queue. ' +
    'A stopped process still makes the calls that the script gives it.',
};

export const killRows = defineRows('signals', {
  kill: { args: ['pid', 'int'], ...SENDS_SIGNALS, handler: sysKill },
  tkill: {
    args: ['pid', 'int'],
    ...SENDS_SIGNALS,
    handler: (call) => killThread(call, undefined, call.int(0), call.int(1)),
  },
  tgkill: { args: ['pid', 'pid', 'int'], ...SENDS_SIGNALS, handler: sysTgkill },
  rt_sigqueueinfo: {
    args: ['pid', 'int', 'in'],
    ...SENDS_SIGNALS,
    handler: (call) => {
      const target = call.task.pidNamespace.tasks.get(call.int(0));
      return checkSiginfo(call, 2, target) ?? signalFrom(call.task, target, call.int(1));
    },
  },
  rt_tgsigqueueinfo: {
    args: ['pid', 'pid', 'int', 'in'],
    ...SENDS_SIGNALS,
    handler: sysTgsigqueueinfo,
  },
});

/** group_send_sig_info and do_send_specific. Signal 0 only asks whether one could be sent. */
export function signalFrom(
  sender: Task,
  target: Task | undefined,
  signal: number,
  scope: 'process' | 'thread' = 'process',
): 0 | Errno | typeof NO_RETURN {
  if (!target) return 'ESRCH';
  if (signal < 0 || signal > SIGRTMAX) return 'EINVAL';
  if (!mayKill(sender, target, signal)) return 'EPERM';
  if (signal === 0) return 0;
  if (scope === 'thread') sendSignal(target, signal, sender);
  else signalProcess(target.group, signal, sender);
  // Any other signal is taken only after the call has returned.
  return sender.exited && signal === SIGKILL ? NO_RETURN : 0;
}

/** Only to itself may a task pass a signal off as coming from the kernel or from kill. */
export function checkSiginfo(
  call: Call,
  index: number,
  target: Task | undefined,
): Errno | undefined {
  if (call.isNull(index)) return 'EFAULT';
  const code = numberOf(fieldOf(call.arg(index), 'si_code')) | 0;
  return (code >= 0 || code === SI_TKILL) && target !== call.task ? 'EPERM' : undefined;
}

/** kill_something_info */
function sysKill(call: Call): Outcome {
  const { task } = call;
  const { pidNamespace, group } = task;
  const [pid, signal] = [call.int(0), call.int(1)];
  if (pid > 0) return signalFrom(task, pidNamespace.tasks.get(pid), signal);
  const targets = processesIn(pidNamespace).filter((each) => {
    if (pid === -1) return each !== group && each.leader.pidIn(pidNamespace) > 1;
    if (pid === 0) return samePid(each.processGroup, group.processGroup);
    return pidNamespace.numberOf(each.processGroup) === -pid;
  });
  const results = targets.map(({ leader }) => signalFrom(task, leader, signal));
  if (results.includes(NO_RETURN)) return NO_RETURN;
  // A broadcast passes over those that it may not signal, even if that is all of them.
  if (results.includes(0) || (pid === -1 && results.includes('EPERM'))) return 0;
  return results.at(-1) ?? 'ESRCH';
}

function sysTgkill(call: Call): Outcome {
  return killThread(call, call.int(0), call.int(1), call.int(2));
}

function sysTgsigqueueinfo(call: Call): Outcome {
  if (call.isNull(3)) return 'EFAULT';
  if (call.int(0) <= 0 || call.int(1) <= 0) return 'EINVAL';
  return checkSiginfo(call, 3, call.task.pidNamespace.tasks.get(call.int(1))) ?? sysTgkill(call);
}

function killThread(
  { task }: Call,
  tgid: number | undefined,
  tid: number,
  signal: number,
): Outcome {
  if (tid <= 0 || (tgid ?? 1) <= 0) return 'EINVAL';
  const target = task.pidNamespace.tasks.get(tid);
  if (tgid && target?.group.leader.pidIn(task.pidNamespace) !== tgid) return 'ESRCH';
  return signalFrom(task, target, signal, 'thread');
}

/** check_kill_permission */
function mayKill(sender: Task, { group, cred }: Task, signal: number): boolean {
  return (
    sender.group === group ||
    [sender.cred.euid, sender.cred.uid].some((uid) => uid === cred.uid || uid === cred.suid) ||
    (signal === SIGCONT && samePid(sender.group.session, group.session)) ||
    nsCapable(sender, cred.userNamespace, 'CAP_KILL')
  );
}
