/**
 * The files of /proc and /sys that are there only to be looked up, masked or ruled on, with the modes
 * that Debian's kernel gives them. They open as on Linux. Reading or writing one is unmodelled.
 */
import type { Capability } from '../../../abi/capabilities.js';
import { capable } from '../../cred/capable.js';
import type { Kernel } from '../../kernel.js';
import type { PseudoFile } from './node.js';
import { FixedDirectory, type PseudoTree } from './registry.js';

const FILES: readonly (readonly [PseudoTree, mode: number, names: string])[] = [
  [
    'proc',
    0o444,
    'buddyinfo cgroups cmdline cpuinfo crypto devices diskstats filesystems interrupts',
  ],
  ['proc', 0o444, 'iomem ioports kallsyms keys loadavg locks misc modules partitions schedstat'],
  ['proc', 0o444, 'softirqs stat swaps uptime vmstat zoneinfo'],
  ['proc', 0o400, 'kpagecount kpageflags slabinfo timer_list vmallocinfo'],
  ['proc', 0o200, 'sysrq-trigger'],
  ['pid', 0o444, 'cmdline limits mountinfo oom_score sessionid smaps stat wchan'],
  ['pid', 0o444, 'net/arp net/dev net/route net/tcp net/tcp6 net/udp net/udp6 net/unix'],
  ['pid', 0o400, 'auxv io pagemap personality stack syscall'],
  ['pid', 0o644, 'coredump_filter loginuid oom_adj sched'],
  ['pid', 0o666, 'attr/current attr/exec'],
  ['sysfs', 0o444, 'kernel/uevent_seqnum'],
  ['cgroup2', 0o444, 'cgroup.controllers cgroup.events cgroup.stat pids.current'],
  ['cgroup2', 0o644, 'cgroup.subtree_control pids.max'],
];

const DIRECTORIES: readonly (readonly [PseudoTree, mode: number, names: string])[] = [
  ['proc', 0o555, 'acpi bus driver fs irq sysvipc tty'],
  ['pid', 0o555, 'fdinfo'],
  ['sysfs', 0o755, 'block bus class class/net/lo dev firmware/acpi kernel/debug kernel/security'],
  ['sysfs', 0o755, 'module power'],
  ['sysfs', 0o555, 'fs/cgroup'],
];

const SYSCTLS: readonly (readonly [mode: number, names: string])[] = [
  [0o644, 'fs.file-max fs.pipe-max-size fs.suid_dumpable vm.dirty_ratio vm.swappiness'],
  [0o644, 'kernel.kptr_restrict kernel.modules_disabled kernel.panic kernel.panic_on_oops'],
  [0o644, 'kernel.randomize_va_space kernel.sysrq kernel.yama.ptrace_scope vm.panic_on_oom'],
  [0o444, 'fs.file-nr kernel.random.boot_id kernel.random.entropy_avail kernel.random.uuid'],
  [0o200, 'vm.compact_memory vm.drop_caches'],
];

export function installInertFiles({ pseudoFiles: files, sysctls }: Kernel): void {
  for (const [tree, mode, names] of DIRECTORIES) {
    for (const name of names.split(' ')) files.add(tree, name, new FixedDirectory(mode));
  }
  for (const [tree, mode, names] of FILES) {
    for (const name of names.split(' ')) files.add(tree, name, { mode });
  }
  for (const [mode, names] of SYSCTLS) {
    for (const name of names.split(' ')) sysctls.register(name, { mode });
  }
  files.add('proc', 'kcore', guardedBy('CAP_SYS_RAWIO'));
  files.add('proc', 'kmsg', guardedBy('CAP_SYSLOG'));
}

function guardedBy(capability: Capability): PseudoFile {
  return { mode: 0o400, open: ({ task }) => (capable(task, capability) ? undefined : 'EPERM') };
}
