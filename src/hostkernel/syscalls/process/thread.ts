/** What a C library sets up in each thread, and what it asks about the process's use of time. */
import * as abi from '../../../abi/constants/process.js';
import { RSEQ_FLAG_UNREGISTER } from '../../../abi/constants/process.js';
import { SS_AUTODISARM, SS_DISABLE, SS_ONSTACK } from '../../../abi/constants/signal.js';
import { TASK_SIZE_MAX } from '../../mm/page.js';
import { monotonicNs } from '../../sched/clock.js';
import { fieldOf, numberOf, ulongOf, UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';

const noUsage = 'Its structure is not filled in.';

export const threadRows = defineRows('processes', {
  arch_prctl: {
    args: ['int', 'pointer'],
    caveat: 'Only setting the FS and GS bases is modelled.',
    handler: sysArchPrctl,
  },
  set_robust_list: {
    args: ['pointer', 'size'],
    caveat: 'The list is not walked when the thread exits.',
    handler: (call) => (call.ulong(1) === ROBUST_LIST_HEAD_SIZE ? 0 : 'EINVAL'),
  },
  rseq: {
    args: ['pointer', 'size', 'flags', 'int'],
    caveat: 'The area is registered, and never written to.',
    handler: sysRseq,
  },
  sigaltstack: { args: ['in', 'out'], handler: sysSigaltstack },
  getrusage: { args: ['int', 'out'], caveat: noUsage, handler: sysGetrusage },
  times: {
    args: ['out'],
    caveat: noUsage,
    handler: ({ kernel }) => monotonicNs(kernel) / NS_PER_CLOCK_TICK,
  },
});

const ROBUST_LIST_HEAD_SIZE = 24n;
const RSEQ_SIZE = 32;
const MINSIGSTKSZ = 2048;
const NS_PER_CLOCK_TICK = 10_000_000n;

const OTHER_ARCH_OPTIONS: readonly number[] = [
  ...[abi.ARCH_GET_FS, abi.ARCH_GET_GS, abi.ARCH_GET_CPUID, abi.ARCH_SET_CPUID],
  ...[abi.ARCH_GET_XCOMP_SUPP, abi.ARCH_GET_XCOMP_PERM, abi.ARCH_REQ_XCOMP_PERM],
  ...[abi.ARCH_GET_XCOMP_GUEST_PERM, abi.ARCH_REQ_XCOMP_GUEST_PERM],
  ...[abi.ARCH_MAP_VDSO_X32, abi.ARCH_MAP_VDSO_32, abi.ARCH_MAP_VDSO_64],
];

function sysArchPrctl(call: Call): Outcome {
  const option = call.int(0);
  if (option === abi.ARCH_SET_FS || option === abi.ARCH_SET_GS) {
    return call.ulong(1) < TASK_SIZE_MAX ? 0 : 'EPERM';
  }
  return OTHER_ARCH_OPTIONS.includes(option) ? UNMODELLED : 'EINVAL';
}

function sysRseq(call: Call): Outcome {
  const { task } = call;
  const [address, flags, signature] = [Number(call.ulong(0)), call.int(2), call.uint(3)];
  const misshapen = call.uint(1) !== RSEQ_SIZE || address % RSEQ_SIZE !== 0;
  if (flags & ~RSEQ_FLAG_UNREGISTER || misshapen) return 'EINVAL';
  if (!task.rseq && !flags) {
    if (address >= TASK_SIZE_MAX) return 'EFAULT';
    task.rseq = { address, signature };
    return 0;
  }
  if (task.rseq?.address !== address) return 'EINVAL';
  if (task.rseq.signature !== signature) return 'EPERM';
  if (!flags) return 'EBUSY';
  task.rseq = undefined;
  return 0;
}

/** A handler returns at once, so no task is ever on its alternate stack. */
function sysSigaltstack(call: Call): Outcome {
  const { task } = call;
  const old = task.signalStack ?? { ss_sp: 0, ss_flags: SS_DISABLE, ss_size: 0 };
  if (!call.isNull(0)) {
    const field = (name: string): number => Number(ulongOf(fieldOf(call.arg(0), name)));
    const flags = numberOf(fieldOf(call.arg(0), 'ss_flags'));
    const mode = flags & ~SS_AUTODISARM;
    if (![0, SS_ONSTACK, SS_DISABLE].includes(mode)) return 'EINVAL';
    if (mode !== SS_DISABLE && field('ss_size') < MINSIGSTKSZ) return 'ENOMEM';
    const stack = {
      ss_sp: field('ss_sp'),
      ss_flags: flags & SS_AUTODISARM,
      ss_size: field('ss_size'),
    };
    task.signalStack = mode === SS_DISABLE ? undefined : stack;
  }
  if (!call.isNull(1)) call.output(1, old);
  return 0;
}

function sysGetrusage(call: Call): Outcome {
  if (![abi.RUSAGE_SELF, abi.RUSAGE_CHILDREN, abi.RUSAGE_THREAD].includes(call.int(0))) {
    return 'EINVAL';
  }
  return call.isNull(1) ? 'EFAULT' : 0;
}
