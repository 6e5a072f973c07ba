/** One emulated Linux host. It holds the subsystems and has no behaviour of its own. */
import { stockDevices } from './fs/devices.js';
import { installFsFiles } from './fs/pseudo/fs-files.js';
import { PseudoFiles } from './fs/pseudo/registry.js';
import { Superblock } from './fs/superblock.js';
import { KernelLog } from './log/kernel-log.js';
import { DEFAULT_MACHINE, type Machine } from './machine.js';
import { Memory } from './mm/memory.js';
import { Pollers } from './poll/pollers.js';
import { Random } from './random.js';
import { Scheduler } from './sched/scheduler.js';
import type { Call } from './syscalls/call.js';
import { Sysctls } from './sysctl.js';
import { bootInitTask } from './task/boot.js';
import { Cgroup } from './task/cgroup.js';
import { installTaskFiles } from './task/files/install.js';
import type { Task } from './task/task.js';
import { stockText } from './text.js';

/** Something that a subsystem did of its own accord, such as an OOM kill or a collapse vote. */
export interface Notice {
  readonly event: string;
  /** The task that it concerns. */
  readonly task: Task;
  /** One line for a person. */
  readonly message: string;
  readonly details: Readonly<Record<string, unknown>>;
}

export interface KernelObserver {
  /** A call has returned, or has ended its task. */
  syscall?(call: Call): void;
  notice?(notice: Notice): void;
}

export class Kernel {
  readonly machine: Machine;
  /** The functions that a module may patch. The kernel always calls them through here. */
  readonly text = stockText();
  readonly observers = new Set<KernelObserver>();
  /** The last id given out of each kind. */
  readonly counters = { device: 0, mount: 0, namespace: 0 };
  readonly random: Random;
  readonly pseudoFiles = new PseudoFiles();
  readonly sysctls = new Sysctls(this.pseudoFiles);
  readonly devices = stockDevices();
  readonly pollers = new Pollers();
  readonly rootCgroup = new Cgroup('', undefined);
  /** Holds the inodes that no path leads to: pipes, sockets and the like. */
  readonly anonymousFs: Superblock;
  /** The host's pid 1. Its namespaces are the initial ones. */
  readonly init: Task;
  readonly log: KernelLog;
  readonly scheduler: Scheduler;
  readonly memory: Memory;

  constructor(machine: Partial<Machine> = {}) {
    this.machine = { ...DEFAULT_MACHINE, ...machine };
    this.random = new Random(this.machine.seed);
    installFsFiles(this);
    installTaskFiles(this);
    this.init = bootInitTask(this);
    this.anonymousFs = new Superblock(this, 'anon', this.init.cred.userNamespace);
    this.log = new KernelLog(this);
    this.scheduler = new Scheduler(this);
    this.memory = new Memory(this);
  }

  notify(notice: Notice): void {
    for (const observer of this.observers) observer.notice?.(notice);
  }
}
