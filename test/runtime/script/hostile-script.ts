/** Scripts whose arguments are what nobody should write: huge, negative, missing or of the wrong kind. */
import type { Random } from '../../../src/hostkernel/random.js';
import type { ArgKind } from '../../../src/hostkernel/syscalls/row.js';
import { syscallRow } from '../../../src/hostkernel/syscalls/table.js';

/** Leaves something of each kind for a call to work on: descriptors 3 to 13, a mapping and a child. */
export const PRELUDE = `open("/tmp/f", O_RDWR|O_CREAT, 0755)
write(3, "some bytes", 10)
open("/tmp", O_RDONLY|O_DIRECTORY)
pipe([$r, $w])
socketpair(AF_UNIX, SOCK_STREAM, 0, [$a, $b])
socket(AF_INET, SOCK_DGRAM, 0)
open("/dev/zero", O_RDWR)
open("/proc/self/status", O_RDONLY)
open("/proc/sys/kernel/hostname", O_RDWR)
open("/dev/kmsg", O_RDWR)
mmap(NULL, 8192, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = $memory
fork()`;

const words = (text: string) => text.trim().split(/\s+/);

const SMALL = words('0 0 0 1 1 2 3 4 7 8 16 64 4096');
const EXTREME = words(`-1 -2 -4096 65536 0x7fffffff 0x80000000 0xffffffff 0x100000000 0x10000000000
  0x7ffffffff000 0x20000000000001 0x7fffffffffffffff 0x8000000000000000 0xfffffffffffff000 NULL`);
const DESCRIPTORS = words('0 1 3 3 3 4 5 6 7 8 9 10 11 12 13 14 AT_FDCWD');
const PATHS = [
  ...words(`/ . .. /tmp /tmp/f /tmp/f/ /tmp/new /tmp/new/x /proc/self/fd/5 /proc/2/root /dev/null
    /proc/self/ns/mnt /sys/fs/cgroup tmpfs \\0 \\377`),
  '',
  'x'.repeat(300),
  'a/'.repeat(2100),
].map((path) => `"${path}"`);
const STRUCTURES = [
  'tv_sec tv_nsec tv_usec',
  'iov_base iov_len',
  'rlim_cur rlim_max',
  'l_type l_whence l_start l_len',
  'sa_family sin_port sin_addr sun_path',
  'sa_handler sa_mask sa_flags',
  'msg_name msg_namelen msg_iov msg_iovlen msg_controllen',
  'size sched_policy sched_priority sched_nice sched_runtime sched_deadline sched_period',
  'flags mode resolve exit_signal stack stack_size',
  'version pid effective permitted inheritable',
  'fd events data',
  'it_interval it_value',
].map(words);

export function hostileScript(name: string, calls: number, random: Random): string {
  const pick = <T>(items: readonly T[]) => items[Math.floor(random.next() * items.length)]!;
  const number = () => pick(random.next() < 0.55 ? SMALL : EXTREME);
  const structure = (depth: number, fields = pick(STRUCTURES)): string =>
    `{${fields.map((field) => `${field}=${random.next() < 0.8 ? number() : anything(depth + 1)}`).join(', ')}}`;
  const anything = (depth = 0): string =>
    pick([
      number,
      () => pick(PATHS),
      () => pick(['[]', '{}', '$memory']),
      ...(depth < 2 ? [() => `[${anything(depth + 1)}, ${anything(depth + 1)}]`] : []),
      ...(depth < 2 ? [() => structure(depth), () => `[${structure(depth)}]`] : []),
    ])();
  const fitting = (kind: ArgKind) => {
    if (kind === 'fd' || kind === 'dirfd') return pick(DESCRIPTORS);
    if (kind === 'path' || kind === 'string') return pick(PATHS);
    if (!['in', 'out', 'pointer'].includes(kind)) return number();
    const whole = structure(1, [...new Set(STRUCTURES.flat())]);
    return pick([whole, `[${whole}, ${whole}]`, '$memory', '"text"', anything()]);
  };
  const call = () => {
    const args = syscallRow(name).args.map((kind) =>
      random.next() < 0.88 ? fitting(kind) : anything(),
    );
    const kept = random.next() < 0.1 ? Math.floor(random.next() * args.length) : args.length;
    return `${random.next() < 0.2 ? '[pid 2] ' : ''}${name}(${args.slice(0, kept).join(', ')})`;
  };
  return Array.from({ length: calls }, call).join('\n');
}
