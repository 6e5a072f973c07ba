/** Random calls on files, descriptors and mounts. None of them can block. */
import { times, type Dice, type Move } from './dice.js';
import { descriptor as fd, directory, newPath, path, pathAt } from './paths.js';

const mode = (d: Dice): string =>
  d.word('0777 0777 0755 0755 0666 0644 0600 0700 0070 0000 0555 01777 02777 02666 04755 06775');
const owner = (d: Dice): string =>
  `${d.word('-1 -1 0 1000 1001')}, ${d.word('-1 -1 0 50 1000 1001')}`;
const size = (d: Dice): string => d.word('0 1 3 10 10 100 4096 5000');
const offset = (d: Dice): string => d.word('0 0 1 5 100 4096 9000 -1');
const atFlags = (d: Dice): string => d.flags('AT_SYMLINK_NOFOLLOW AT_EMPTY_PATH', 0.3);
const attribute = (d: Dice): string => `"${d.word('user.a trusted.a trusted.b other')}"`;
const bytes = (d: Dice): string => `"${d.word('abc hello 0123456789')}", ${size(d)}`;

function openFlags(d: Dice): string {
  const usual = d.flags('O_CREAT O_CREAT O_TRUNC O_APPEND', 0.2);
  const rare = d.flags('O_EXCL O_NOFOLLOW O_DIRECTORY O_PATH O_CLOEXEC O_NOATIME O_TMPFILE', 0.05);
  const access = d.word('O_RDONLY O_RDONLY O_WRONLY O_RDWR O_RDWR');
  return [access, usual, rare, 'O_NONBLOCK'].filter((part) => part !== '0').join('|');
}

function lock(d: Dice): string {
  const [type, whence] = [d.word('F_RDLCK F_WRLCK F_UNLCK'), d.word('SEEK_SET SEEK_SET SEEK_END')];
  return `{l_type=${type}, l_whence=${whence}, l_start=${offset(d)}, l_len=${offset(d)}}`;
}

export const OPEN_MOVES: readonly Move[] = [
  ...times(9, (d) => `openat(${pathAt(d)}, ${openFlags(d)}, ${mode(d)})`),
  ...times(2, (d) => `open(${newPath(d)}, O_RDWR|O_CREAT|O_NONBLOCK, ${mode(d)})`),
  (d) => `open(${directory(d)}, O_RDONLY|O_DIRECTORY)`,
  (d) => {
    const resolve = d.word('BENEATH IN_ROOT NO_SYMLINKS NO_XDEV');
    return `openat2(${pathAt(d)}, {flags=O_RDONLY|O_NONBLOCK, resolve=RESOLVE_${resolve}}, 24)`;
  },
  ...times(3, (d) => `close(${fd(d)})`),
  (d) => `close_range(${d.between(4, 8)}, 1000, 0)`,
];

/** Calls that look at, make, change and remove files, and give none a second name. */
export const PATH_MOVES: readonly Move[] = [
  ...OPEN_MOVES,
  ...times(3, (d) => `${d.word('stat lstat')}(${path(d)}, {})`),
  (d) => `newfstatat(${pathAt(d)}, {}, ${atFlags(d)})`,
  (d) =>
    `faccessat2(${pathAt(d)}, ${d.flags('R_OK W_OK X_OK', 0.4)}, ${d.flags('AT_EACCESS', 0.5)})`,
  (d) => `readlinkat(${pathAt(d)}, "", 64)`,
  ...times(2, (d) => `mkdirat(${pathAt(d, newPath)}, ${mode(d)})`),
  (d) => `symlink(${d.chance(0.7) ? path(d) : `"${d.word('a b .. . b/')}"`}, ${newPath(d)})`,
  (d) =>
    `mknod(${newPath(d)}, ${d.word('S_IFIFO S_IFREG S_IFSOCK S_IFCHR')}|${mode(d)}, makedev(1, 3))`,
  ...times(2, (d) => `unlinkat(${pathAt(d, newPath)}, ${d.word('0 0 AT_REMOVEDIR')})`),
  (d) => `${d.word('unlink rmdir')}(${path(d)})`,
  (d) => `chmod(${path(d)}, ${mode(d)})`,
  (d) => `fchownat(${pathAt(d)}, ${owner(d)}, ${atFlags(d)})`,
  (d) => d.pick([`fchmod(${fd(d)}, ${mode(d)})`, `fchown(${fd(d)}, ${owner(d)})`]),
  (d) => `truncate(${path(d)}, ${size(d)})`,
  (d) => `utimensat(${pathAt(d)}, ${d.pick(['NULL', '[{tv_sec=1}, {tv_sec=2}]'])}, ${atFlags(d)})`,
  (d) => `${d.word('setxattr lsetxattr')}(${path(d)}, ${attribute(d)}, "v", 1, ${d.between(0, 2)})`,
  (d) => `getxattr(${path(d)}, ${attribute(d)}, "", 8)`,
  (d) => d.pick([`removexattr(${path(d)}, ${attribute(d)})`, `listxattr(${path(d)}, "", 64)`]),
  (d) => `chdir(${directory(d)})`,
  (d) => d.pick(['getcwd("", 256)', `umask(${d.word('0 0 022 077')})`]),
];

/** Calls that give a file another name. */
export const NAMING_MOVES: readonly Move[] = [
  (d) =>
    `linkat(${pathAt(d)}, ${pathAt(d, newPath)}, ${d.word('0 0 AT_SYMLINK_FOLLOW AT_EMPTY_PATH')})`,
  (d) => `rename(${newPath(d)}, ${newPath(d)})`,
  (d) => {
    const flags = d.word('0 0 RENAME_NOREPLACE RENAME_EXCHANGE RENAME_WHITEOUT');
    return `renameat2(${pathAt(d, newPath)}, ${pathAt(d)}, ${flags})`;
  },
];

export const DESCRIPTOR_MOVES: readonly Move[] = [
  ...times(2, (d) => `read(${fd(d)}, "", ${size(d)})`),
  ...times(3, (d) => `write(${fd(d)}, ${bytes(d)})`),
  (d) => `pread64(${fd(d)}, "", ${size(d)}, ${offset(d)})`,
  (d) => `pwrite64(${fd(d)}, ${bytes(d)}, ${offset(d)})`,
  (d) => `fstat(${fd(d)}, {})`,
  (d) => `ftruncate(${fd(d)}, ${size(d)})`,
  (d) => `${d.word('fchdir fsync dup')}(${fd(d)})`,
  (d) => `dup2(${fd(d)}, ${fd(d)})`,
  (d) => `fcntl(${fd(d)}, ${d.word('F_GETFL F_GETFD')})`,
  (d) => `fcntl(${fd(d)}, F_SETFL, O_NONBLOCK|${d.flags('O_APPEND O_NOATIME', 0.3)})`,
  (d) => `fcntl(${fd(d)}, ${d.word('F_SETLK F_GETLK F_OFD_SETLK F_OFD_GETLK')}, ${lock(d)})`,
  (d) => `flock(${fd(d)}, ${d.word('LOCK_SH LOCK_EX LOCK_UN')}|LOCK_NB)`,
  (d) => {
    const at = fd(d);
    return `lseek(${at}, 0, SEEK_SET)\ngetdents64(${at}, "", 4096)`;
  },
];

/** These also tell the kinds of descriptor apart. */
export const STREAM_MOVES: readonly Move[] = [
  () => 'pipe2([], O_NONBLOCK)',
  (d) => `eventfd2(${d.between(0, 2)}, EFD_NONBLOCK|${d.flags('EFD_SEMAPHORE', 0.5)})`,
  (d) => `lseek(${fd(d)}, ${offset(d)}, ${d.word('SEEK_SET SEEK_CUR SEEK_END')})`,
  (d) =>
    `readv(${fd(d)}, [{iov_base="", iov_len=${d.word('0 2 8')}}, {iov_base="", iov_len=0}], 2)`,
  (d) => `writev(${fd(d)}, [{iov_base="12345678", iov_len=${d.word('0 2 8')}}], 1)`,
  (d) => `sendfile(${fd(d)}, ${fd(d)}, ${d.word('NULL [0]')}, ${d.word('0 3 10')})`,
  (d) =>
    `copy_file_range(${fd(d)}, ${d.word('NULL [0]')}, ${fd(d)}, ${d.word('NULL [20]')}, ${size(d)}, 0)`,
  (d) => `fallocate(${fd(d)}, ${d.word('0 1 3')}, ${offset(d)}, ${size(d)})`,
  (d) => `ioctl(${fd(d)}, ${d.word('FIONREAD FIONREAD TCGETS')}, [0])`,
  (d) => `fadvise64(${fd(d)}, 0, 0, ${d.between(0, 6)})`,
  (d) => `poll([{fd=${fd(d)}, events=POLLIN|POLLOUT}, {fd=${fd(d)}, events=POLLIN}], 2, 0)`,
  (d) => `select(8, [${fd(d)}], [${fd(d)}], NULL, {tv_sec=0, tv_usec=0})`,
];

export const MOUNT_MOVES: readonly Move[] = [
  (d) => `mount("none", ${d.pick(['"/mnt"', newPath(d)])}, "tmpfs", ${mountFlags(d)}, NULL)`,
  ...times(
    2,
    (d) => `mount(${path(d)}, ${path(d)}, NULL, MS_BIND|${d.flags('MS_REC', 0.3)}, NULL)`,
  ),
  (d) => `mount(${directory(d)}, ${directory(d)}, NULL, ${d.word('MS_BIND MS_MOVE')}, NULL)`,
  (d) =>
    `mount(NULL, ${directory(d)}, NULL, MS_REMOUNT|${d.flags('MS_BIND', 0.7)}|${mountFlags(d)}, NULL)`,
  (d) => `mount(NULL, ${directory(d)}, NULL, ${d.word('MS_PRIVATE MS_SLAVE MS_UNBINDABLE')}, NULL)`,
  ...times(2, (d) => `umount2(${directory(d)}, ${d.word('0 0 MNT_DETACH UMOUNT_NOFOLLOW')})`),
  (d) => `statfs(${directory(d)}, {})`,
];

function mountFlags(d: Dice): string {
  return d.flags('MS_RDONLY MS_NODEV MS_NOEXEC MS_NOSUID', 0.2);
}
