/** Leaves out what a container runtime does before the workload's execve: it is not the workload's. */
import { decodeBytes } from '../abi/bytes.js';
import { CLONE_PARENT, CLONE_THREAD } from '../abi/constants/process.js';
import { makesTask } from './lineage.js';
import { numberIn, type TraceRecord, type TraceSink, type Value } from './record.js';
import type { Tally } from './tally.js';

/** `init` is the part of the runtime that enters the container and becomes the workload. */
type Role = 'runtime' | 'init' | 'workload';

const RUNTIME = /^((docker-)?runc|crun|youki|runc:\[\d:\w+\])$/;

/** For tracers that give each call its command's name. */
export function isRuntimeCommand(command: string): boolean {
  return RUNTIME.test(command);
}

/** Counts calls on their way to the sink and, in an strace of a runtime, passes the workload's. */
export class SetupFilter implements TraceSink {
  /** The file that is being read. */
  tally: Tally | undefined;
  private started = false;
  /** Set only when the trace begins with a runtime: one that the workload runs is its own affair. */
  private roles: Map<number, Role> | undefined;
  private strangers: Role = 'runtime';

  constructor(private readonly sink: TraceSink) {}

  syscall(record: TraceRecord): void {
    if (!this.started) this.start(record);
    const passes = this.roles === undefined || this.follow(this.roles, record) === 'workload';
    if (this.tally && passes) this.tally.calls++;
    else if (this.tally) this.tally.runtimeCalls++;
    if (passes) this.sink.syscall(record);
  }

  exit(pid: number): void {
    if ((this.roles?.get(pid) ?? 'workload') === 'workload') this.sink.exit?.(pid);
    this.roles?.delete(pid);
  }

  private start(record: TraceRecord): void {
    this.started = true;
    const commands = [textOf(record.args[0]), argv(record)[0] ?? ''];
    const isRuntime = commands.some((path) => RUNTIME.test(path.slice(path.lastIndexOf('/') + 1)));
    if (record.name === 'execve' && isRuntime) this.roles = new Map();
  }

  private follow(roles: Map<number, Role>, record: TraceRecord): Role {
    const { name, pid, returned = -1 } = record;
    let role = roles.get(pid) ?? this.strangers;
    // The workload's execve has ended the rest of init, whose pids may be used again.
    if (role === 'init' && this.strangers === 'workload') role = 'workload';
    if (role !== 'workload' && returned === 0) {
      if (name === 'pivot_root' || name === 'chroot') role = 'init';
      if (name === 'execve' || name === 'execveat') {
        const [command = '', verb] = argv(record);
        if (verb === 'init' && /runc|^\/proc\/self\//.test(command)) role = 'init';
        else if (role === 'init') this.strangers = role = 'workload';
      }
    }
    roles.set(pid, role);
    if (makesTask(name) && returned > 0) {
      // The stages of init are siblings and threads. Its children are hooks.
      const isHook = role === 'init' && (cloneFlags(record) & (CLONE_PARENT | CLONE_THREAD)) === 0;
      roles.set(returned, isHook ? 'runtime' : role);
    }
    return role;
  }
}

function cloneFlags({ args: [first] }: TraceRecord): number {
  return numberIn(first?.kind === 'struct' ? first.fields.get('flags') : first) ?? 0;
}

function argv({ name, args }: TraceRecord): string[] {
  const list = args[name === 'execveat' ? 2 : 1];
  return list?.kind === 'array' ? list.items.map(textOf) : [];
}

function textOf(value: Value | undefined): string {
  return value?.kind === 'string' ? decodeBytes(value.bytes) : '';
}
