/**
 * What a signal does to its target: nothing, interrupt a sleep, stop it or end it. A handler has
 * no code to run, so it is taken to return at once.
 */
import {
  SA_NOCLDSTOP,
  SA_RESETHAND,
  SA_RESTART,
  SIG_DFL,
  SIG_IGN,
  SIGCHLD,
  SIGCONT,
  SIGKILL,
  SIGRTMAX,
  SIGSTOP,
  SIGTSTP,
  SIGTTIN,
  SIGTTOU,
  SIGURG,
  SIGWINCH,
} from '../../abi/constants/signal.js';
import { wakeUp } from '../syscalls/wait.js';
import { exitTask, killProcess } from './exit.js';
import { processesIn, samePid } from './pid-namespace.js';
import type { Task } from './task.js';
import type { ThreadGroup } from './thread-group.js';

/** Bit n - 1 stands for signal n. */
export type SignalSet = bigint;

/** struct sigaction */
export interface SignalAction {
  /** SIG_DFL, SIG_IGN or an address. */
  readonly handler: bigint;
  readonly flags: number;
  readonly mask: SignalSet;
}

export function signalSet(...signals: number[]): SignalSet {
  return signals.reduce((set, signal) => set | (1n << BigInt(signal - 1)), 0n);
}

export function signalsIn(set: SignalSet): number[] {
  const signals = [];
  for (let signal = 1; signal <= SIGRTMAX && set >> BigInt(signal - 1); signal++) {
    if (set & signalSet(signal)) signals.push(signal);
  }
  return signals;
}

/** They cannot be caught, blocked or ignored. */
export const KERNEL_ONLY = signalSet(SIGKILL, SIGSTOP);
const STOPPING = signalSet(SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU);
const IGNORED_BY_DEFAULT = signalSet(SIGCHLD, SIGCONT, SIGURG, SIGWINCH);

/** A handler ends these sleeps, and any with a timeout, in spite of SA_RESTART. */
const NEVER_RESTARTED =
  /^(pause|rt_sigsuspend|rt_sigtimedwait|p?poll|select|pselect6|epoll_p?wait2?)$/;

/** Signals one thread, with no permission check. Without a sender it is from the kernel. */
export function sendSignal(task: Task, signal: number, sender?: Task): void {
  if (task.exited) return signalProcess(task.group, signal, sender);
  if (!prepareSignal(task, signal, sender)) return;
  task.pending |= signalSet(signal);
  takeSignals(task);
}

/** Signals a process. The first thread that does not block the signal takes it. */
export function signalProcess(group: ThreadGroup, signal: number, sender?: Task): void {
  if (group.exitStatus || !prepareSignal(group.leader, signal, sender)) return;
  group.pending |= signalSet(signal);
  for (const thread of group.threads) takeSignals(thread);
}

/**
 * force_sig: ends the process or the one thread at once, even if it is a namespace's init.
 * With `trap`, a handler that is installed and not blocked catches it instead.
 */
export function forceSignal(
  task: Task,
  signal: number,
  scope: 'process' | 'thread' | 'trap',
): void {
  const caught = isCaught(task.group, signal) && !(task.blockedSignals & signalSet(signal));
  if (scope === 'trap' && caught) sendSignal(task, signal);
  else if (scope === 'thread') exitTask(task, { signal });
  else killProcess(task, signal);
}

/** get_signal: acts on each pending signal that the thread does not block. */
export function takeSignals(task: Task): void {
  const { group } = task;
  // One that was sent both to the thread and to its process is taken twice.
  const due = [task.pending, group.pending].flatMap((set) => signalsIn(set & ~task.blockedSignals));
  for (const signal of due) {
    if (task.exited || (group.stopped && signal !== SIGKILL)) continue;
    dequeueSignal(task, signal);
    act(task, signal);
  }
  // rt_sigtimedwait sleeps until a signal is pending, blocked or not.
  if (task.call?.name === 'rt_sigtimedwait') wakeUp(task, 'woken');
}

export function dequeueSignal(task: Task, signal: number): void {
  const bit = signalSet(signal);
  if (task.pending & bit) task.pending &= ~bit;
  else task.group.pending &= ~bit;
}

export function discardSignals(group: ThreadGroup, set: SignalSet): void {
  group.pending &= ~set;
  for (const thread of group.threads) thread.pending &= ~set;
}

export function isCaught(group: ThreadGroup, signal: number): boolean {
  return handlerOf(group, signal) > SIG_IGN;
}

/** sig_handler_ignored */
export function isIgnored(group: ThreadGroup, signal: number): boolean {
  const handler = handlerOf(group, signal);
  return handler === SIG_DFL
    ? (IGNORED_BY_DEFAULT & signalSet(signal)) !== 0n
    : handler === SIG_IGN;
}

/** flush_signal_handlers: what is ignored stays ignored, and all else gets its default action. */
export function resetHandlers(group: ThreadGroup): void {
  const ignored = [...group.actions.keys()].filter((each) => handlerOf(group, each) === SIG_IGN);
  const ignore = { handler: BigInt(SIG_IGN), flags: 0, mask: 0n };
  group.actions = new Map(ignored.map((signal) => [signal, ignore]));
}

function handlerOf(group: ThreadGroup, signal: number): number {
  return Number(group.actions.get(signal)?.handler ?? SIG_DFL);
}

/** prepare_signal: does what happens on sending, and says whether the signal is to be queued. */
function prepareSignal(task: Task, signal: number, sender: Task | undefined): boolean {
  const { group } = task;
  const bit = signalSet(signal);
  if (bit & STOPPING) discardSignals(group, signalSet(SIGCONT));
  if (signal === SIGCONT) {
    discardSignals(group, STOPPING);
    if (group.stopped) setStopped(group, signal);
    for (const thread of group.threads) takeSignals(thread);
  }
  if (task.blockedSignals & bit) return true;
  if (!group.isInit || handlerOf(group, signal) !== SIG_DFL) return !isIgnored(group, signal);
  // An init takes only the signals that it handles, and SIGKILL and SIGSTOP from outside.
  const fromOutside = !sender || sender.pidIn(task.pidNamespace) === 0;
  return (bit & KERNEL_ONLY) !== 0n && fromOutside && task.pidNamespace.level > 0;
}

function act(task: Task, signal: number): void {
  const { group, call } = task;
  const bit = signalSet(signal);
  const action = group.actions.get(signal);
  if (action && isCaught(group, signal)) {
    if (action.flags & SA_RESETHAND) {
      group.actions.set(signal, { ...action, handler: BigInt(SIG_DFL) });
    }
    const restartable =
      call?.blocked?.timeoutNs === undefined && !NEVER_RESTARTED.test(call?.name ?? '');
    if (!(action.flags & SA_RESTART && restartable)) wakeUp(task, 'signal');
    return;
  }
  if (isIgnored(group, signal) || (group.isInit && !(bit & KERNEL_ONLY))) return;
  if (!(bit & STOPPING)) killProcess(task, signal);
  else if (signal === SIGSTOP || !inOrphanedGroup(group)) setStopped(group, signal);
}

/** Stops the process, or with SIGCONT continues it, and tells its parent. */
function setStopped(group: ThreadGroup, signal: number): void {
  group.stopped = signal !== SIGCONT;
  group.unreported = signal;
  const { parent } = group;
  if (!parent) return;
  parent.childEvents.wakeAll();
  const flags = parent.actions.get(SIGCHLD)?.flags ?? 0;
  if (!(flags & SA_NOCLDSTOP)) signalProcess(parent, SIGCHLD, group.leader);
}

/** is_current_pgrp_orphaned: no shell in its session could continue it. */
function inOrphanedGroup({ leader, processGroup, session }: ThreadGroup): boolean {
  return !processesIn(leader.kernel.init.pidNamespace).some(
    ({ parent, ...member }) =>
      samePid(member.processGroup, processGroup) &&
      !member.exitStatus &&
      parent &&
      !samePid(parent.processGroup, processGroup) &&
      samePid(parent.session, session),
  );
}
