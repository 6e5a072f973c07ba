/** Where the emulator answers otherwise than Linux 6.1 on purpose. docs/fidelity.md has the same list. */
import type { SyscallEvent } from '../src/runtime/events.js';
import { specOf, type Case } from './case.js';

export interface Difference {
  readonly title: string;
  readonly reason: string;
  /** The two sides' state differs from then on, so the rest of the script proves nothing. */
  readonly lasting: boolean;
  readonly matches: (emulated: SyscallEvent, linux: string, subject: Case) => boolean;
}

export const DIFFERENCES: readonly Difference[] = [
  {
    title: 'The ceiling holds in a user namespace',
    reason:
      "On Linux a new user namespace gives its creator every capability over it. A vKI's ceiling is checked first, everywhere.",
    lasting: true,
    matches: ({ by, escalation }) => by === 'capability' && escalation === true,
  },
  {
    title: 'A denial follows its file',
    reason:
      'AppArmor judges the name that is used. A vKI marks the inode, so a denial holds under a name that a link or a rename gives the file later.',
    lasting: true,
    matches: ({ by, reason }) => by === 'file' && reason?.endsWith('is the same file') === true,
  },
  {
    title: "A vKI's control files can be written",
    reason:
      'The scheduler and memory settings that a vKI keeps for its container are open to it, though /sys and /proc/sys are read-only.',
    lasting: true,
    matches: ({ call = '', errno }, linux) =>
      /"\/(proc\/sys\/(vm\/overcommit_|kernel\/sched_)|sys\/kernel\/mm\/transparent_hugepage\/)/.test(
        call,
      ) &&
      !errno &&
      linux === '-1 EROFS',
  },
  {
    title: 'A security.* attribute takes CAP_SYS_ADMIN',
    reason:
      "That is the rule of xattr(7). Linux 6.1 skips the check where the BPF security module is active, as it is in Debian's kernel, and a policy should not count on that.",
    lasting: true,
    matches: ({ name, call = '', errno }, linux) =>
      /(set|remove)xattr$/.test(name) &&
      call.includes('"security.') &&
      errno === 'EPERM' &&
      linux === '0',
  },
  {
    title: 'A vKI that only denies lets a denied file be linked',
    reason:
      'The denial follows the file to its new name. AppArmor refuses the link to its owner instead, and so does the emulator under an imported profile.',
    lasting: true,
    matches: ({ name, errno }, linux, subject) =>
      /^link(at)?$/.test(name) &&
      errno !== 'EACCES' &&
      linux === '-1 EACCES' &&
      subject.exported === true &&
      specOf(subject).policy.files.default === 'allow',
  },
  {
    title: 'Connecting to a socket file is a write',
    reason:
      "A vKI's file rules sit in the inode's permission check, which connect makes. Mainline AppArmor is not asked, so there a rule does not guard a daemon's socket.",
    lasting: true,
    matches: ({ name, by }) => by === 'file' && /^(connect|sendto|sendmsg)$/.test(name),
  },
  {
    title: 'A container has /dev/kmsg',
    reason:
      'runc makes no such node and its device cgroup refuses one. The emulator has it, so that a container can write to its own kernel log.',
    lasting: true,
    matches: ({ call, errno }, linux) =>
      call?.includes('"/dev/kmsg"') === true && errno !== 'ENOENT' && linux === '-1 ENOENT',
  },
  {
    title: 'Anyone may read the kernel log',
    reason:
      "kernel.dmesg_restrict starts at Linux's own default, 0, where Debian has 1. A host file can set it.",
    lasting: false,
    matches: ({ name, errno }, linux) => name === 'syslog' && !errno && linux === '-1 EPERM',
  },
  {
    title: 'fchmodat2 exists',
    reason:
      'It came in Linux 6.6, and traces from such hosts hold it. The other later calls are reported as unmodelled.',
    lasting: true,
    matches: ({ name }, linux) => name === 'fchmodat2' && linux === '-1 ENOSYS',
  },
];
