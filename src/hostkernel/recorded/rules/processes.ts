/** Recorded calls that make threads and namespaces, or act on other processes. */
import * as pr from '../../../abi/constants/process.js';
import { fieldOf } from '../../syscalls/call.js';
import type { RecordedCred } from '../cred.js';
import { flagsIn, type Rule, type Rules, type Step } from '../step.js';

/** The namespaces that only CAP_SYS_ADMIN makes. */
const GUARDED_NAMESPACES =
  pr.CLONE_NEWNS |
  pr.CLONE_NEWCGROUP |
  pr.CLONE_NEWUTS |
  pr.CLONE_NEWIPC |
  pr.CLONE_NEWPID |
  pr.CLONE_NEWNET |
  pr.CLONE_NEWTIME;

/** strace -qq prints no line for a thread's end. */
const ends: Rule = ({ system, record }) => system.exit(record.pid);
const signals: Rule = (step) => signal(step, step.int(0));
const inspects =
  (index: number): Rule =>
  (step) =>
    inspect(step, step.int(index));

export const processRules: Rules = {
  fork: (step) => spawn(step, 0),
  vfork: (step) => spawn(step, 0),
  clone: (step) => spawn(step, step.flags(0) & ~pr.CSIGNAL),
  clone3: (step) => spawn(step, flagsIn(fieldOf(step.arg(0), 'flags'))),
  unshare(step) {
    const { thread } = step;
    const flags = step.flags(0);
    step.become(enterNamespaces(step, flags));
    if (flags & pr.CLONE_FILES) thread.descriptors = new Map(thread.descriptors);
    if (flags & (pr.CLONE_FS | pr.CLONE_NEWNS)) thread.directories = { ...thread.directories };
  },
  setns(step) {
    step.need('CAP_SYS_ADMIN', 'joins a namespace');
    const kinds = step.flags(1);
    const reason = 'joins a mount namespace';
    if (kinds & pr.CLONE_NEWNS) step.need('CAP_SYS_CHROOT', reason);
    else if (kinds === 0) step.suspect('CAP_SYS_CHROOT', `joins what may be a mount namespace`);
  },
  exit: ends,
  exit_group: ends,
  getpid({ thread, record }) {
    thread.process.pid = record.returned ?? thread.process.pid;
  },
  kill: signals,
  tkill: signals,
  tgkill: signals,
  rt_sigqueueinfo: signals,
  rt_tgsigqueueinfo: signals,
  pidfd_send_signal: (step) => signal(step, -1),
  ptrace(step) {
    const request = step.int(0);
    if (request === pr.PTRACE_ATTACH || request === pr.PTRACE_SEIZE) inspect(step, step.int(1));
  },
  process_vm_readv: inspects(0),
  process_vm_writev: inspects(0),
  migrate_pages: inspects(0),
  get_robust_list: inspects(0),
  kcmp: inspects(1),
  pidfd_getfd: (step) => inspect(step, undefined),
};

/** Undefined for a process that the trace does not show. 0 is the caller. */
export function credOfTarget(step: Step, pid: number | undefined): RecordedCred | undefined {
  if (pid === 0 || pid === step.thread.process.pid) return step.cred;
  return pid === undefined ? undefined : step.system.credOf(pid);
}

function spawn(step: Step, flags: number): void {
  const { thread, system, record } = step;
  const cred = enterNamespaces(step, flags);
  if (!record.returned) return;
  const child = thread.clone(record.returned, flags);
  child.cred = cred === step.cred ? cred : system.intern(cred);
  system.threads.set(record.returned, child);
}

/** A new user namespace gives every capability, but the container's ceiling still comes first. */
function enterNamespaces(step: Step, flags: number): RecordedCred {
  if (flags & GUARDED_NAMESPACES) step.need('CAP_SYS_ADMIN', 'makes a namespace');
  return flags & pr.CLONE_NEWUSER ? { ...step.cred, effective: true, permitted: true } : step.cred;
}

/** kill_ok_by_cred */
function signal(step: Step, pid: number | undefined): void {
  const { real, effective } = step.cred.uid;
  const isForeign = ({ uid }: RecordedCred): boolean =>
    ![uid.real, uid.saved].some((id) => id === real || id === effective);
  if (pid !== undefined && pid <= 0) {
    // The call succeeds if any member gets the signal, so the others would miss it silently.
    if (![...step.system.threads.values()].some(({ cred }) => isForeign(cred))) return;
    return step.suspect('CAP_KILL', 'signals processes among which may be those of other users');
  }
  const target = credOfTarget(step, pid);
  if (!target) step.suspect('CAP_KILL', 'signals a process whose user the trace does not show');
  else if (isForeign(target) && step.cred.effective) {
    step.need('CAP_KILL', `signals a process of uid ${target.uid.real} as uid ${effective}`);
  }
}

/** ptrace_may_access */
function inspect(step: Step, pid: number | undefined): void {
  const target = credOfTarget(step, pid);
  if (!target) step.suspect('CAP_SYS_PTRACE', 'inspects a process that the trace does not show');
  else if (target.uid.effective !== step.cred.uid.real && target !== step.cred) {
    step.need('CAP_SYS_PTRACE', `inspects a process of uid ${target.uid.effective}`);
  }
}
