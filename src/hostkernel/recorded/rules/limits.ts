/** Recorded calls on resource limits, priorities and locked memory, where a limit may be passed. */
import { SHM_LOCK } from '../../../abi/constants/ipc.js';
import { MPOL_MF_MOVE_ALL } from '../../../abi/constants/mm.js';
import * as pr from '../../../abi/constants/process.js';
import * as sched from '../../../abi/constants/sched.js';
import { fieldOf } from '../../syscalls/call.js';
import { flagsIn, type Rules, type Step } from '../step.js';
import { credOfTarget } from './processes.js';

/** The lowest default of RLIMIT_MEMLOCK among runtimes. */
const USUAL_MEMLOCK = 64 * 1024;
const REALTIME = [sched.SCHED_FIFO, sched.SCHED_RR, sched.SCHED_DEADLINE];

export const limitRules: Rules = {
  getrlimit: (step) => learnLimit(step, 0, 1),
  setrlimit: (step) => setLimit(step, 0, 1),
  prlimit64(step) {
    const pid = step.int(0);
    if (pid === 0 || pid === step.thread.process.pid) {
      learnLimit(step, 1, 3);
      if (step.int(2) !== 0) setLimit(step, 1, 2);
    } else if (step.int(2) !== 0 || isOfOtherUser(step, pid)) {
      step.suspect('CAP_SYS_RESOURCE', 'uses the limits of another process');
    }
  },
  nice: (step) => setNice(step, step.thread.nice + (step.int(0) ?? 0)),
  setpriority(step) {
    if (step.int(0) === pr.PRIO_PROCESS) adjustOther(step, step.int(1));
    setNice(step, step.int(2) ?? 0, step.int(1));
  },
  sched_setscheduler: (step) => setPolicy(step, step.flags(1)),
  sched_setattr(step) {
    setPolicy(step, flagsIn(fieldOf(step.arg(1), 'sched_policy')));
    setNice(step, step.field(1, 'sched_nice') ?? 0, step.int(0));
  },
  sched_setparam: (step) => adjustOther(step, step.int(0)),
  sched_setaffinity: (step) => adjustOther(step, step.int(0)),
  ioprio_set(step) {
    if (step.flags(2) >> sched.IOPRIO_CLASS_SHIFT !== sched.IOPRIO_CLASS_RT) return;
    step.need('CAP_SYS_NICE', 'takes the real-time I/O class', 'CAP_SYS_ADMIN');
  },
  mbind: (step) => moveAll(step, 5),
  move_pages: (step) => moveAll(step, 5),
  mlock: lockMemory,
  mlock2: lockMemory,
  munlock({ thread: { process }, record }) {
    process.lockedBytes = Math.max(process.lockedBytes - (record.intArg(1) ?? 0), 0);
  },
  mlockall(step) {
    if (softLimit(step, pr.RLIMIT_MEMLOCK) >= 2 ** 63) return;
    step.suspect('CAP_IPC_LOCK', 'locks all its memory, which may be more than RLIMIT_MEMLOCK');
  },
  shmctl(step) {
    if ((step.flags(1) & 0xff) === SHM_LOCK) step.suspect('CAP_IPC_LOCK', 'locks shared memory');
  },
};

/** mlock, and mmap with MAP_LOCKED: both have the length second. */
export function lockMemory(step: Step): void {
  const { process } = step.thread;
  const length = step.int(1) ?? 0;
  const limit = process.limits.get(pr.RLIMIT_MEMLOCK)?.soft;
  process.lockedBytes += length;
  const reason = `locks ${process.lockedBytes} bytes`;
  if (limit !== undefined && length > limit) {
    step.need('CAP_IPC_LOCK', `${reason}, past its limit of ${limit}`);
  } else if (process.lockedBytes > (limit ?? USUAL_MEMLOCK)) {
    step.suspect('CAP_IPC_LOCK', `${reason}, which may be more than RLIMIT_MEMLOCK`);
  }
}

function learnLimit(step: Step, resourceAt: number, limitAt: number): void {
  const [soft, hard] = ['rlim_cur', 'rlim_max'].map((name) => step.field(limitAt, name));
  const resource = step.int(resourceAt);
  if (resource === undefined || soft === undefined || hard === undefined) return;
  step.thread.process.limits.set(resource, { soft: unsigned(soft), hard: unsigned(hard) });
}

function setLimit(step: Step, resourceAt: number, limitAt: number): void {
  const old = step.thread.process.limits.get(step.int(resourceAt) ?? -1)?.hard;
  const hard = unsigned(step.field(limitAt, 'rlim_max') ?? -1);
  if (old === undefined) {
    if (hard > 0) {
      step.suspect('CAP_SYS_RESOURCE', 'sets a hard limit whose earlier value is not known');
    }
  } else if (hard > old) step.need('CAP_SYS_RESOURCE', `raises a hard limit above ${old}`);
  learnLimit(step, resourceAt, limitAt);
}

function unsigned(limit: number): number {
  return limit < 0 ? 2 ** 64 : limit;
}

/** RLIMIT_NICE and RLIMIT_RTPRIO are 0 unless the trace shows otherwise. */
function softLimit(step: Step, resource: number): number {
  return step.thread.process.limits.get(resource)?.soft ?? 0;
}

/** can_nice */
function setNice(step: Step, nice: number, pid = 0): void {
  const target = step.system.threads.get(pid === 0 ? step.record.pid : pid) ?? step.thread;
  if (nice < target.nice && 20 - nice > softLimit(step, pr.RLIMIT_NICE)) {
    step.need('CAP_SYS_NICE', `lowers a nice value from ${target.nice} to ${nice}`);
  }
  target.nice = nice;
}

function setPolicy(step: Step, policy: number): void {
  adjustOther(step, step.int(0));
  if (!REALTIME.includes(policy & ~sched.SCHED_RESET_ON_FORK)) return;
  const reason = 'takes a real-time scheduling policy';
  if (softLimit(step, pr.RLIMIT_RTPRIO) > 0) step.suspect('CAP_SYS_NICE', reason);
  else step.need('CAP_SYS_NICE', reason);
}

/** check_same_owner */
function adjustOther(step: Step, pid: number | undefined): void {
  if (isOfOtherUser(step, pid)) step.need('CAP_SYS_NICE', "reschedules another user's process");
}

function isOfOtherUser(step: Step, pid: number | undefined): boolean {
  const target = credOfTarget(step, pid)?.uid;
  const own = step.cred.uid.effective;
  return target !== undefined && target.real !== own && target.effective !== own;
}

function moveAll(step: Step, index: number): void {
  if (step.flags(index) & MPOL_MF_MOVE_ALL) {
    step.need('CAP_SYS_NICE', 'moves pages that others share');
  }
}
