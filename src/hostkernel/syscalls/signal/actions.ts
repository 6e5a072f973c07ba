/** Signal dispositions and masks, and the calls that wait for a signal. */
import {
  SIG_BLOCK,
  SIG_DFL,
  SIG_SETMASK,
  SIG_UNBLOCK,
  SIGRTMAX,
} from '../../../abi/constants/signal.js';
import { isErrno } from '../../../abi/errno.js';
import { readTimespec } from '../../sched/clock.js';
import {
  dequeueSignal,
  discardSignals,
  isCaught,
  isIgnored,
  KERNEL_ONLY,
  signalSet,
  signalsIn,
  takeSignals,
  type SignalSet,
} from '../../task/signal.js';
import type { Task } from '../../task/task.js';
import type { Value } from '../../../trace/record.js';
import {
  fieldOf,
  itemsOf,
  numberOf,
  ulongOf,
  type Call,
  type Handler,
  type Outcome,
} from '../call.js';
import { defineRows } from '../row.js';
import { Blocked, type WakeReason } from '../wait.js';

export const actionRows = defineRows('signals', {
  rt_sigaction: { args: ['int', 'in', 'out', 'size'], handler: withSetSize(3, sysSigaction) },
  rt_sigprocmask: { args: ['int', 'in', 'out', 'size'], handler: withSetSize(3, sysSigprocmask) },
  rt_sigpending: { args: ['out', 'size'], handler: sysSigpending },
  rt_sigsuspend: { args: ['in', 'size'], handler: withSetSize(1, sysSigsuspend) },
  rt_sigtimedwait: {
    args: ['in', 'out', 'in', 'size'],
    caveat: 'Of the signal it reports only the number.',
    handler: withSetSize(3, sysSigtimedwait),
  },
  pause: { args: [], handler: () => new Blocked(undefined, () => 'EINTR') },
});

export const SIGSET_SIZE = 8n;

function withSetSize(index: number, handler: Handler): Handler {
  return (call) => (call.ulong(index) === SIGSET_SIZE ? handler(call) : 'EINVAL');
}

function sysSigaction(call: Call): Outcome {
  const { group } = call.task;
  const signal = call.int(0);
  const given = call.isNull(1) ? undefined : call.arg(1);
  if (signal < 1 || signal > SIGRTMAX || (given && signalSet(signal) & KERNEL_ONLY)) {
    return 'EINVAL';
  }
  if (!call.isNull(2)) {
    const { handler = SIG_DFL, mask = 0n, flags = 0 } = group.actions.get(signal) ?? {};
    call.output(2, { sa_handler: handler, sa_mask: signalsIn(mask), sa_flags: flags });
  }
  if (!given) return 0;
  group.actions.set(signal, {
    handler: ulongOf(fieldOf(given, 'sa_handler')),
    flags: Number(BigInt.asUintN(32, ulongOf(fieldOf(given, 'sa_flags')))),
    mask: maskOf(fieldOf(given, 'sa_mask')),
  });
  if (isIgnored(group, signal)) discardSignals(group, signalSet(signal));
  return 0;
}

function sysSigprocmask(call: Call): Outcome {
  const { task } = call;
  const old = task.blockedSignals;
  if (!call.isNull(1)) {
    const set = maskOf(call.arg(1));
    const masks = new Map([
      [SIG_BLOCK, old | set],
      [SIG_UNBLOCK, old & ~set],
      [SIG_SETMASK, set],
    ]);
    const mask = masks.get(call.int(0));
    if (mask === undefined) return 'EINVAL';
    setMask(task, mask);
  }
  if (!call.isNull(2)) call.output(2, signalsIn(old));
  return 0;
}

function sysSigpending(call: Call): Outcome {
  const { task } = call;
  if (call.ulong(1) > SIGSET_SIZE) return 'EINVAL';
  if (call.isNull(0)) return call.isNull(1) ? 0 : 'EFAULT';
  call.output(0, signalsIn(pendingOf(task) & task.blockedSignals));
  return 0;
}

function sysSigsuspend(call: Call): Outcome {
  const { task } = call;
  if (call.isNull(0)) return 'EFAULT';
  const old = task.blockedSignals;
  const finish = (): Outcome => {
    setMask(task, old);
    return 'EINTR';
  };
  const mask = maskOf(call.arg(0));
  const interrupted = signalsIn(pendingOf(task) & ~mask).some((signal) =>
    isCaught(task.group, signal),
  );
  setMask(task, mask);
  return interrupted ? finish() : new Blocked(undefined, finish);
}

function sysSigtimedwait(call: Call): Outcome {
  const { task, kernel } = call;
  if (call.isNull(0)) return 'EFAULT';
  const timeout = call.isNull(2) ? undefined : readTimespec(call.arg(2));
  if (isErrno(timeout)) return timeout;
  const wanted = maskOf(call.arg(0));
  const deadline = kernel.scheduler.now + Number(timeout ?? Infinity);
  const attempt = (): Outcome => {
    const [signal] = signalsIn(pendingOf(task) & wanted);
    if (signal) {
      dequeueSignal(task, signal);
      if (!call.isNull(1)) call.output(1, { si_signo: signal });
      return signal;
    }
    const left = deadline - kernel.scheduler.now;
    if (left <= 0) return 'EAGAIN';
    const resume = (reason: WakeReason): Outcome =>
      reason === 'woken' ? attempt() : reason === 'signal' ? 'EINTR' : 'EAGAIN';
    return new Blocked(undefined, resume, timeout === undefined ? undefined : left);
  };
  return attempt();
}

function setMask(task: Task, mask: SignalSet): void {
  task.blockedSignals = mask;
  takeSignals(task);
}

function pendingOf(task: Task): SignalSet {
  return task.pending | task.group.pending;
}

/** A set such as `[HUP INT]` or `~[RTMIN]`, without the signals that cannot be blocked. */
export function maskOf(value: Value | undefined): SignalSet {
  const signals = (itemsOf(value) ?? [])
    .map(numberOf)
    .filter((each) => each >= 1 && each <= SIGRTMAX);
  const set = signalSet(...new Set(signals));
  return (
    BigInt.asUintN(SIGRTMAX, value?.kind === 'array' && value.inverted ? ~set : set) & ~KERNEL_ONLY
  );
}
