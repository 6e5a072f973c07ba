/** A task's own settings: prctl, personality and seccomp. */
import * as abi from '../../../abi/constants/process.js';
import { SIGRTMAX } from '../../../abi/constants/signal.js';
import { capable, mayConfineItself } from '../../cred/capable.js';
import { DEFAULT_TIMER_SLACK_NS, setComm } from '../../task/task.js';
import {
  fieldOf,
  numberOf,
  UNMODELLED,
  type Call,
  type Handler,
  type Outcome,
  type Output,
} from '../call.js';
import { capabilityPrctls } from '../cred/capabilities.js';
import { defineRows } from '../row.js';

export const prctlRows = defineRows('processes', {
  prctl: {
    args: ['int', 'int', 'int', 'int', 'int'],
    capabilities: ['CAP_SETPCAP', 'CAP_SYS_RESOURCE', 'CAP_SYS_ADMIN'],
    caveat: 'Options about the processor, memory errors and the memory map are not modelled.',
    handler: sysPrctl,
  },
  personality: { args: ['flags'], handler: sysPersonality },
  seccomp: {
    args: ['int', 'flags', 'in'],
    capabilities: ['CAP_SYS_ADMIN'],
    caveat: 'Whether a filter may be installed is checked. The filter itself is not modelled.',
    handler: sysSeccomp,
  },
});

const OPTIONS: Readonly<Record<number, Handler>> = {
  ...capabilityPrctls,
  [abi.PR_SET_PDEATHSIG]: (call) =>
    call.ulong(1) > SIGRTMAX ? 'EINVAL' : done((call.task.parentDeathSignal = call.int(1))),
  [abi.PR_GET_PDEATHSIG]: (call) => put(call, [call.task.parentDeathSignal]),
  [abi.PR_SET_DUMPABLE]: (call) =>
    call.ulong(1) > 1n ? 'EINVAL' : done((call.task.group.dumpable = !call.isNull(1))),
  [abi.PR_GET_DUMPABLE]: ({ task }) => Number(task.group.dumpable),
  [abi.PR_SET_NAME]: setName,
  [abi.PR_GET_NAME]: (call) => put(call, call.task.comm),
  [abi.PR_SET_TIMING]: (call) => (call.isNull(1) ? 0 : 'EINVAL'),
  [abi.PR_GET_TIMING]: () => abi.PR_TIMING_STATISTICAL,
  [abi.PR_SET_TIMERSLACK]: (call) =>
    done((call.task.timerSlackNs = call.ulong(1) || DEFAULT_TIMER_SLACK_NS)),
  [abi.PR_GET_TIMERSLACK]: ({ task }) => task.timerSlackNs,
  [abi.PR_SET_CHILD_SUBREAPER]: (call) => done((call.task.group.subreaper = !call.isNull(1))),
  [abi.PR_GET_CHILD_SUBREAPER]: (call) => put(call, [Number(call.task.group.subreaper)]),
  [abi.PR_SET_NO_NEW_PRIVS]: (call) =>
    call.ulong(1) === 1n && zeroFrom(call, 2) ? done((call.task.noNewPrivs = true)) : 'EINVAL',
  [abi.PR_GET_NO_NEW_PRIVS]: (call) =>
    zeroFrom(call, 1) ? Number(call.task.noNewPrivs) : 'EINVAL',
  [abi.PR_SET_THP_DISABLE]: (call) =>
    zeroFrom(call, 2)
      ? done((call.kernel.memory.spaceOf(call.task).thpDisabled = !call.isNull(1)))
      : 'EINVAL',
  [abi.PR_GET_THP_DISABLE]: (call) =>
    zeroFrom(call, 1) ? Number(call.kernel.memory.spaceOf(call.task).thpDisabled) : 'EINVAL',
  [abi.PR_SET_SECCOMP]: setSeccomp,
  [abi.PR_SET_MM]: setMm,
  [abi.PR_SET_IO_FLUSHER]: needsSysResource,
  [abi.PR_GET_IO_FLUSHER]: needsSysResource,
};

/** The other options that Linux 6.1 has on x86-64. */
const UNMODELLED_OPTIONS = new Set<number>([
  abi.PR_GET_SECCOMP,
  abi.PR_GET_TSC,
  abi.PR_SET_TSC,
  abi.PR_TASK_PERF_EVENTS_DISABLE,
  abi.PR_TASK_PERF_EVENTS_ENABLE,
  abi.PR_MCE_KILL,
  abi.PR_MCE_KILL_GET,
  abi.PR_GET_TID_ADDRESS,
  abi.PR_GET_SPECULATION_CTRL,
  abi.PR_SET_SPECULATION_CTRL,
  abi.PR_SET_SYSCALL_USER_DISPATCH,
  abi.PR_SET_PTRACER,
]);

const BPF_MAXINSNS = 4096;
const ALL_FILTER_FLAGS = 2 * abi.SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV - 1;

function sysPrctl(call: Call): Outcome {
  const option = call.int(0);
  return OPTIONS[option]?.(call) ?? (UNMODELLED_OPTIONS.has(option) ? UNMODELLED : 'EINVAL');
}

function sysPersonality(call: Call): Outcome {
  const old = call.task.personality >>> 0;
  if (call.int(0) !== -1) call.task.personality = call.int(0);
  return old;
}

function sysSeccomp(call: Call): Outcome {
  const operation = call.uint(0);
  if (operation === abi.SECCOMP_SET_MODE_FILTER) {
    return call.uint(1) & ~ALL_FILTER_FLAGS ? 'EINVAL' : installFilter(call);
  }
  return operation > abi.SECCOMP_GET_NOTIF_SIZES || call.uint(1) ? 'EINVAL' : UNMODELLED;
}

function setSeccomp(call: Call): Outcome {
  const mode = Number(call.ulong(1));
  if (mode === abi.SECCOMP_MODE_FILTER) return installFilter(call);
  return mode === abi.SECCOMP_MODE_STRICT ? UNMODELLED : 'EINVAL';
}

/** seccomp_prepare_filter */
function installFilter(call: Call): Outcome {
  if (call.isNull(2)) return 'EFAULT';
  const length = fieldOf(call.arg(2), 'len');
  if (length && (numberOf(length) === 0 || numberOf(length) > BPF_MAXINSNS)) return 'EINVAL';
  return mayConfineItself(call.task) ? UNMODELLED : 'EACCES';
}

function setName(call: Call): Outcome {
  const name = call.string(1);
  if (name === undefined) return 'EFAULT';
  setComm(call.task, name);
  return 0;
}

function setMm(call: Call): Outcome {
  const option = call.int(1);
  const wholeMap = option === abi.PR_SET_MM_MAP || option === abi.PR_SET_MM_MAP_SIZE;
  if (!zeroFrom(call, wholeMap || option === abi.PR_SET_MM_AUXV ? 4 : 3)) return 'EINVAL';
  return wholeMap ? UNMODELLED : needsSysResource(call);
}

function needsSysResource({ task }: Call): Outcome {
  return capable(task, 'CAP_SYS_RESOURCE') ? UNMODELLED : 'EPERM';
}

/** Whether prctl's arguments are zero from `first` on. */
function zeroFrom(call: Call, first: number): boolean {
  return [1, 2, 3, 4].every((index) => index < first || call.isNull(index));
}

function put(call: Call, value: Output): Outcome {
  if (call.isNull(1)) return 'EFAULT';
  call.output(1, value);
  return 0;
}

/** The result of an option that has stored its setting. */
function done(_stored: unknown): 0 {
  return 0;
}
