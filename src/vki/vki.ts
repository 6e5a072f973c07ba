/** One container's virtual kernel. */
import { capNames } from '../abi/capabilities.js';
import type { Errno } from '../abi/errno.js';
import type { PseudoNode } from '../hostkernel/fs/pseudo/node.js';
import type { MountRequest } from '../hostkernel/fs/text.js';
import type { Ruling } from '../hostkernel/syscalls/call.js';
import type { Task } from '../hostkernel/task/task.js';
import { InputError } from '../input/errors.js';
import { Ceiling } from './ceiling.js';
import { Counters } from './counters.js';
import { FileGuard } from './files/file-guard.js';
import { InodeTables } from './files/inode-tables.js';
import type { SensitiveBits } from './files/sensitive-bits.js';
import { PrivateFutexes } from './futex/private-futexes.js';
import { PrivateLog } from './log/private-log.js';
import { PrivateMemory } from './mm/private-memory.js';
import { decideMount } from './policy/mounts.js';
import { decideNetwork } from './policy/network.js';
import type { Policy } from './policy/policy.js';
import { PrivateScheduler } from './sched/private-scheduler.js';
import type { Binding, Subsystem } from './subsystem.js';
import { SyscallTable } from './syscall-table.js';

/** All that is compiled from a policy. An update replaces it in one step. */
interface Compiled {
  readonly policy: Policy;
  readonly syscalls: SyscallTable;
  readonly ceiling: Ceiling;
  readonly files: FileGuard;
}

export class Vki {
  readonly counters = new Counters();
  readonly scheduler: PrivateScheduler;
  readonly memory: PrivateMemory;
  readonly futexes: PrivateFutexes;
  readonly log: PrivateLog;
  /** The host's global locks, by name, of which this container has a copy of its own. */
  readonly privateLocks = new Set<string>();
  private compiled: Compiled;

  constructor(
    readonly binding: Binding,
    policy: Policy,
    private readonly bits: SensitiveBits<InodeTables>,
  ) {
    this.scheduler = new PrivateScheduler(binding);
    this.memory = new PrivateMemory(binding);
    this.futexes = new PrivateFutexes(binding);
    this.log = new PrivateLog(binding);
    this.compiled = this.compile(policy);
  }

  get policy(): Policy {
    return this.compiled.policy;
  }

  get syscalls(): SyscallTable {
    return this.compiled.syscalls;
  }

  get ceiling(): Ceiling {
    return this.compiled.ceiling;
  }

  get files(): FileGuard {
    return this.compiled.files;
  }

  get subsystems(): Readonly<Record<string, Subsystem>> {
    const { scheduler, memory, futexes, log } = this;
    return { scheduler, memory, futexes, log };
  }

  /** Swaps the policy. The ceiling can only come down, and denials keep following their files. */
  update(policy: Policy): void {
    const raised = capNames(policy.capabilities.ceiling & ~this.policy.capabilities.ceiling);
    if (raised.length > 0) {
      const reason = `an update cannot raise the capability ceiling, and this adds ${raised.join(', ')}`;
      throw new InputError(reason, policy.capabilities.origin);
    }
    const previous = this.files.tables;
    this.compiled = this.compile(policy, previous);
    previous.clear();
  }

  unload(): void {
    this.files.tables.clear();
    for (const subsystem of Object.values(this.subsystems)) subsystem.unload?.();
  }

  ownsFile(node: PseudoNode): boolean {
    return Object.values(this.subsystems).some((subsystem) => subsystem.ownsFile?.(node));
  }

  checkSocket(task: Task, family: number, type: number): Errno | undefined {
    const rule = decideNetwork(this.policy.network, family, type, this.counters.exercised);
    const reason = 'the network rules do not allow this kind of socket';
    return rule && this.refuse(task, { rule, reason, section: 'network' });
  }

  checkMount(task: Task, request: MountRequest): Errno | undefined {
    const rule = decideMount(this.policy.mounts, request, this.counters.exercised);
    const reason = `the mount rules do not allow this ${request.operation} at ${request.target}`;
    return rule && this.refuse(task, { rule, reason, section: 'mounts' });
  }

  private refuse(task: Task, why: Pick<Ruling, 'rule' | 'reason' | 'section'>): Errno {
    this.counters.exercised.add(why.rule);
    if (task.call) task.call.ruling = { verdict: 'deny', by: 'syscall', ...why };
    return 'EACCES';
  }

  private compile(policy: Policy, previous?: InodeTables): Compiled {
    const tables = new InodeTables(policy.files, this.bits, this.binding.pidNamespace);
    tables.markAll();
    if (previous) tables.inherit(previous);

    const redirects = {};
    for (const subsystem of Object.values(this.subsystems)) {
      subsystem.configure(policy);
      Object.assign(redirects, subsystem.redirects?.());
    }
    return {
      policy,
      syscalls: new SyscallTable(policy, redirects, this.counters),
      ceiling: new Ceiling(policy.capabilities, this.counters),
      files: new FileGuard(policy, tables, this.counters),
    };
  }
}
