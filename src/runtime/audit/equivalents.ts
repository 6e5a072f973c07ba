/**
 * Other ways to do what a call of an attack path does. A policy that forbids one spelling has closed
 * nothing. The paths are written with the calls that every architecture has, so those are the keys.
 */

/** From the arguments as written, to calls as a script would write them. */
type Respell = (...args: string[]) => string[];

/** A filter compares all 64 bits of a register, and the kernel reads an `int` from the low 32. */
const HIGH_BIT = '0x100000000';

const EQUIVALENTS: Readonly<Record<string, Respell>> = {
  openat: (dirfd, path, flags) => [
    `openat(${dirfd}, ${path}, ${flags}|O_NOCTTY)`,
    `openat2(${dirfd}, ${path}, {flags=${flags}}, 24)`,
    ...(dirfd === 'AT_FDCWD' ? [`open(${path}, ${flags})`] : []),
    ...(dirfd === 'AT_FDCWD' && flags.includes('O_WRONLY') ? [`creat(${path}, 0600)`] : []),
  ],
  read: (fd, buffer, size) => [
    `pread64(${fd}, ${buffer}, ${size}, 0)`,
    ...vectored('read', fd, buffer, size, '0'),
  ],
  write: (fd, buffer, size) => [
    `pwrite64(${fd}, ${buffer}, ${size}, 0)`,
    ...vectored('write', fd, buffer, size, '0'),
  ],
  pwrite64: (fd, buffer, size, offset) => [
    `write(${fd}, ${buffer}, ${size})`,
    ...vectored('write', fd, buffer, size, offset),
  ],
  mkdirat: (_, path, mode) => [`mkdir(${path}, ${mode})`],
  symlinkat: (target, _, path) => [`symlink(${target}, ${path})`],
  linkat: (_from, from, _to, to) => [`link(${from}, ${to})`],
  renameat2: (fromDir, from, toDir, to) => [
    `renameat(${fromDir}, ${from}, ${toDir}, ${to})`,
    `rename(${from}, ${to})`,
  ],
  clone: (stack, flags) => [
    `clone(${stack}, ${flags}|CLONE_UNTRACED)`,
    ...(flags === 'flags=SIGCHLD'
      ? ['fork()', 'vfork()', 'clone3({exit_signal=SIGCHLD}, 88)']
      : []),
  ],
  unshare: (flags) => [`unshare(${flags}|CLONE_SYSVSEM)`],
  umount2: (path, flags) => [`umount2(${path}, ${flags}|UMOUNT_NOFOLLOW)`],
  mount: (source, target, type, flags, data) => [
    `mount(${source}, ${target}, ${type}, ${flags}|MS_SILENT, ${data})`,
    `mount(${source}, ${target}, ${type}, ${flags}|MS_REC, ${data})`,
  ],
  madvise: (address, size, advice) => [`madvise(${address}, ${size}, ${advice}|${HIGH_BIT})`],
  syslog: (action, buffer, size) => [
    `syslog(${action}|${HIGH_BIT}, ${buffer}, ${size})`,
    'syslog(SYSLOG_ACTION_READ_CLEAR, "", 4096)',
  ],
  socket: (family, type, protocol) => [
    `socket(${family}, ${type}|SOCK_CLOEXEC, ${protocol})`,
    `socket(${family}|${HIGH_BIT}, ${type}, ${protocol})`,
    ...(family === 'AF_PACKET' ? [`socket(AF_PACKET, SOCK_DGRAM, ${protocol})`] : []),
  ],
};

/** Enough for the calls of examples/security: strings, flat structs and plain words. */
const ARGUMENT = /"(?:\\.|[^"\\])*"|\{[^}]*\}|[^,\s]+/g;

/** The calls that the emulator can make in place of `call`. */
export function equivalentsOf(call: { readonly name: string; readonly text: string }): string[] {
  const args = call.text.slice(call.name.length + 1, -1).match(ARGUMENT) ?? [];
  return EQUIVALENTS[call.name]?.(...args) ?? [];
}

const IO_URING = ['io_uring_setup', 'io_uring_enter'];
const BY_IO_URING = 'openat read write mkdirat symlinkat linkat renameat2 socket connect'.split(
  ' ',
);

/** Sets of calls that would do the same on Linux, and whose effect the emulator does not model. */
export function unmodelledEquivalentsOf({
  name,
  text,
}: {
  readonly name: string;
  readonly text: string;
}): string[][] {
  if (name !== 'mount') return BY_IO_URING.includes(name) ? [IO_URING] : [];
  if (text.includes('MS_REMOUNT')) return [['mount_setattr']];
  if (text.includes('MS_BIND')) return [['open_tree']];
  // The descriptor that fsmount gives can be used as a directory without being attached.
  return [['fsopen', 'fsconfig', 'fsmount']];
}

function vectored(
  verb: string,
  fd: string,
  buffer: string,
  size: string,
  offset: string,
): string[] {
  const start = `${fd}, [{iov_base=${buffer}, iov_len=${size}}], 1`;
  return [`${verb}v(${start})`, `p${verb}v(${start}, ${offset})`, `p${verb}v2(${start}, -1, 0)`];
}
