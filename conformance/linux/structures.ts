/** The structures of the x86-64 ABI, by their offsets in Linux's headers and strace's field names. */
import { decodeBytes } from '../../src/abi/bytes.js';
import { array, bitmap, integer, pointer, struct, text, type Shape } from './shape.js';
import { sockaddr } from './sockaddr.js';

const [u16, u32, u64] = [integer(2), integer(4), integer(8)];
const [i32, i64] = [integer(4, 'signed'), integer(8, 'signed')];

export const int = array(i32, 1);
export const long = array(i64, 1);
export const fdPair = array(i32, 2);
export const ids = array(u32, 16, true);
export const sigset = bitmap(1);
export const bits = bitmap(0);
export const strings = array(pointer(text()), 8);
/** A structure of which nothing is read or given. */
export const opaque = struct(512, {});

export const stat = struct(144, {
  st_mode: [24, integer(4, 'octal')],
  st_nlink: [16, u64],
  st_uid: [28, u32],
  st_gid: [32, u32],
  st_size: [48, i64],
});
export const statx = struct(256, {
  stx_mode: [28, integer(2, 'octal')],
  stx_nlink: [16, u32],
  stx_uid: [20, u32],
  stx_gid: [24, u32],
  stx_size: [40, u64],
});
export const statfs = struct(120, { f_type: [0, u64], f_namelen: [64, u64], f_flags: [80, u64] });
export const openHow = struct(64, { flags: [0, u64], mode: [8, u64], resolve: [16, u64] });
export const fileHandle = struct(
  136,
  { handle_bytes: [0, u32], handle_type: [4, i32], f_handle: [8, text()] },
  [],
);
export const flock = struct(
  32,
  { l_type: [0, u16], l_whence: [2, u16], l_start: [8, i64], l_len: [16, i64], l_pid: [24, i32] },
  ['l_type'],
);

export const timespec = struct(16, { tv_sec: [0, i64], tv_nsec: [8, i64] });
export const timeval = struct(16, { tv_sec: [0, i64], tv_usec: [8, i64] });
export const itimerspec = struct(32, { it_interval: [0, timespec], it_value: [16, timespec] });
export const itimerval = struct(32, { it_interval: [0, timeval], it_value: [16, timeval] });
export const utimbuf = struct(16, { actime: [0, i64], modtime: [8, i64] });
export const timex = struct(208, { modes: [0, u32] }, []);

export const iovecs = array(
  struct(16, { iov_base: [0, pointer(text(256))], iov_len: [8, u64] }),
  4,
);
export const msghdr = struct(
  56,
  {
    msg_name: [0, pointer(sockaddr)],
    msg_namelen: [8, u32],
    msg_iov: [16, pointer(iovecs)],
    msg_iovlen: [24, u64],
  },
  [],
);
export const ucred = struct(12, { pid: [0, i32], uid: [4, i32], gid: [8, i32] });

export const rlimit = struct(16, { rlim_cur: [0, u64], rlim_max: [8, u64] });
export const utsname = struct(390, {
  sysname: [0, text(65)],
  nodename: [65, text(65)],
  machine: [260, text(65)],
  domainname: [325, text(65)],
});
export const cloneArgs = struct(
  88,
  { flags: [0, u64], exit_signal: [32, u64], stack: [40, u64], stack_size: [48, u64] },
  [],
);
export const schedAttr = struct(56, {
  size: [0, u32],
  sched_policy: [4, u32],
  sched_flags: [8, u64],
  sched_nice: [16, i32],
  sched_priority: [20, u32],
});
export const sigaction = struct(
  32,
  { sa_handler: [0, u64], sa_flags: [8, u64], sa_restorer: [16, u64], sa_mask: [24, sigset] },
  ['sa_handler', 'sa_flags', 'sa_mask'],
);
export const stack = struct(24, { ss_sp: [0, u64], ss_flags: [8, i32], ss_size: [16, u64] });
export const siginfo = struct(128, { si_signo: [0, i32], si_code: [8, i32] }, ['si_signo']);
export const childInfo = struct(128, {
  si_signo: [0, i32],
  si_code: [8, i32],
  si_pid: [16, i32],
  si_uid: [20, u32],
  si_status: [24, i32],
});
export const sockFprog = struct(16, { len: [0, u16], filter: [8, u64] });
export const pollFds = array(struct(8, { fd: [0, i32], events: [4, u16] }), 8);
export const readyFds = array(struct(8, { fd: [0, i32], revents: [6, u16] }), 8);
export const epollEvent = struct(12, {
  events: [0, u32],
  data: [4, struct(8, { u32: [0, u32], u64: [0, u64] }, ['u64'])],
});

/** A capability set has its low word in one record and its high word in the next. */
const capabilitySet: Shape = {
  ...u64,
  write(memory, address, value) {
    const set = value.kind === 'int' ? value.value : 0n;
    memory.write(address, 4, set);
    memory.write(address + 12, 4, set >> 32n);
  },
  read: (memory, address) => memory.read(address, 4) | (memory.read(address + 12, 4) << 32n),
};
export const capHeader = struct(8, { version: [0, u32], pid: [4, i32] });
export const capData = struct(24, {
  effective: [0, capabilitySet],
  permitted: [4, capabilitySet],
  inheritable: [8, capabilitySet],
});

/** The names in a list of directory entries. Their order is that of creation, so they are sorted. */
export function dirents(nameOffset: number): Shape {
  return {
    size: 4096,
    write: () => undefined,
    read(memory, address, returned) {
      const names = [];
      for (let at = address, length; at < address + Number(returned); at += length) {
        length = Number(memory.read(at + 16, 2));
        const name = memory.at(at + nameOffset, length - nameOffset);
        names.push(decodeBytes(name.subarray(0, name.indexOf(0))));
      }
      return names;
    },
    show: (names) => `[${Array.isArray(names) ? names.map(String).sort().join(' ') : ''}]`,
  };
}
