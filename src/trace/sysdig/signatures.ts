/**
 * Which of sysdig's parameters fills each register. `a|b` lists the names that different versions
 * use, `-` is a register that sysdig does not record, and `name:kind` says how to read the text:
 * `path`, `hex`, `address`, or `flags`, which sysdig numbers in a way of its own.
 */
const SIGNATURES = `
  open: name:path flags:flags mode
  creat: name:path mode
  openat: dirfd name:path flags:flags mode
  openat2: dirfd name:path :how
  open_by_handle_at: mountfd - flags:flags
  close fstat fstat64 fchdir getdents getdents64 readv writev preadv pwritev: fd
  sendmsg recvmsg sendmmsg recvmmsg recvfrom: fd
  accept4: - - - flags
  read write: fd - size
  pread64 pwrite64: fd - size pos
  sendto: fd - size - tuple:address
  sendfile: out_fd in_fd - size
  lseek: fd offset whence:flags
  dup: oldfd|fd
  dup2 dup3: oldfd|fd newfd flags:flags
  pipe pipe2: :pair flags:flags
  fcntl: fd cmd:flags
  flock: fd operation:flags
  ioctl: fd request:hex argument:hex
  stat lstat stat64 lstat64 chdir chroot rmdir unlink: path:path
  newfstatat: dirfd path:path - flags:flags
  access: name:path mode:flags
  mkdir: path:path mode:hex
  mkdirat: dirfd path:path mode:hex
  mknod: path:path mode dev
  mknodat: dirfd path:path mode dev
  unlinkat: dirfd name:path flags:flags
  rename link: oldpath:path newpath:path
  renameat renameat2: olddirfd oldpath:path newdirfd newpath:path flags:flags
  linkat: olddir oldpath:path newdir newpath:path flags:flags
  symlink: target:path linkpath:path
  symlinkat: target:path linkdirfd linkpath:path
  chmod: filename:path mode
  fchmod: fd mode
  fchmodat: dirfd filename:path mode
  chown lchown: path:path uid gid
  fchown: fd uid gid
  fchownat: dirfd pathname:path uid gid flags:flags
  mount: dev:path dir:path type:path flags:flags
  umount2: name:path flags
  execve: filename|trusted_exepath|exe:program
  execveat: dirfd pathname:path - - flags:flags
  clone unshare: flags:flags
  clone3: :cloneArgs
  setns: fd nstype:flags
  setuid: uid
  setgid: gid
  setreuid setresuid: ruid euid suid
  setregid setresgid: rgid egid sgid
  setpgid: pid pgid
  kill: pid sig
  tkill: tid sig
  tgkill: pid tid sig
  ptrace: request:flags pid
  prctl: option:flags arg2_int
  bpf: cmd
  seccomp: op flags:hex
  getrlimit setrlimit: resource:flags
  prlimit64: pid resource:flags
  socket: domain:flags type proto
  socketpair: domain:flags type proto :pair
  bind: fd addr:address
  connect: fd addr|tuple:address
  listen: fd backlog
  shutdown: fd how:flags
  setsockopt getsockopt: fd level:flags optname:flags - optlen
  brk: addr:hex
  mmap mmap2: addr:hex length prot:flags flags:flags fd offset|pgoffset
  mprotect: addr:hex length prot:flags
  munmap: addr:hex length
  mlock munlock: addr:hex len
  mlockall: flags:flags
  futex: addr:hex op:flags val`;

export interface Parameter {
  readonly keys: readonly string[];
  readonly kind: string;
}

let signatures: ReadonlyMap<string, readonly Parameter[]> | undefined;

export function signatureOf(name: string): readonly Parameter[] | undefined {
  signatures ??= new Map(SIGNATURES.trim().split('\n').flatMap(parseRow));
  return signatures.get(name);
}

function parseRow(row: string): [string, Parameter[]][] {
  const [names = '', registers = ''] = row.trim().split(': ');
  const parameters = registers.split(' ').map((register) => {
    const [keys = '', kind = 'number'] = register.split(':');
    return { keys: keys.split('|'), kind };
  });
  return names.split(' ').map((name) => [name, parameters]);
}
