/** Files whose opening takes a capability of its own, beyond their mode. */
import type { Capability } from '../../../abi/capabilities.js';
import type { KnownFile } from '../files/known-file.js';
import type { Step } from '../step.js';

const GUARDED: readonly (readonly [RegExp, Capability])[] = [
  [/^\/(dev\/(mem|port|cpu\/\d+\/msr)|proc\/kcore)$/, 'CAP_SYS_RAWIO'],
  [/^\/proc\/kmsg$/, 'CAP_SYSLOG'],
];

/** The entries of /proc/PID that ptrace_may_access guards. */
const PRIVATE_ENTRY =
  /^\/proc\/(\d+)(?:\/task\/\d+)?\/(environ|mem|auxv|s?maps|smaps_rollup|pagemap|io|syscall|fd|ns\/\w+)$/;

export function checkSpecialFile(step: Step, { path }: KnownFile): void {
  const capability = GUARDED.find(([pattern]) => pattern.test(path))?.[1];
  if (capability) step.need(capability, `opens ${path}`);
  const pid = PRIVATE_ENTRY.exec(path)?.[1];
  if (pid === undefined) return;
  step.personal = true;
  const owner = step.system.credOf(Number(pid))?.uid.effective;
  if (
    owner === undefined ||
    owner === step.cred.uid.fs ||
    Number(pid) === step.thread.process.pid
  ) {
    return;
  }
  step.suspect('CAP_SYS_PTRACE', `opens ${path}, of a process of uid ${owner}`);
  step.suspect(
    'CAP_DAC_OVERRIDE',
    `opens ${path}, of a process of uid ${owner}`,
    'CAP_DAC_READ_SEARCH',
  );
}
