/** Tells what a call acts on, since closing a socket takes other locks than closing a file. */
import { O_CREAT } from '../../../abi/constants/fs.js';
import { MAP_ANONYMOUS } from '../../../abi/constants/mm.js';
import { CLONE_THREAD } from '../../../abi/constants/process.js';
import { makesTask } from '../../../trace/lineage.js';
import type { TraceRecord } from '../../../trace/record.js';

/** `duplicate` is the closing of a descriptor that is not its file's only one. */
export type Subject = 'file' | 'new-file' | 'duplicate' | 'socket' | 'process' | 'thread' | 'other';

export interface CallShape {
  readonly name: string;
  readonly on: Subject;
}

export type FinishedCall = Pick<TraceRecord, 'args' | 'intArg' | 'returned'>;

const OPEN_FLAGS_AT: Readonly<Record<string, number>> = {
  open: 1,
  openat: 2,
  openat2: 2,
  creat: -1,
};
const MAKES_SOCKET = new Set(['socket', 'accept', 'accept4']);
const DUPLICATES = new Set(['dup', 'dup2', 'dup3']);
const ON_DESCRIPTOR =
  /^(p?(read|write)(v|v2|64)?|f(sync|datasync|stat|cntl|lock|truncate)|ioctl|lseek|send.*|recv.*)$/;

/** Follows one process's descriptors and mappings through its calls. */
export class CallClassifier {
  private readonly descriptors = new Map<number, { on: Subject; shared: boolean }>();
  private readonly fileMappings = new Set<number>();

  /** The shape of a call that says nothing but its name, as in a summary. */
  static guess(name: string): CallShape {
    return { name, on: makesTask(name) ? 'process' : MAKES_SOCKET.has(name) ? 'socket' : 'file' };
  }

  /** For a child process, whose descriptors are all duplicates. */
  fork(): CallClassifier {
    const child = new CallClassifier();
    for (const [fd, { on }] of this.descriptors) child.descriptors.set(fd, { on, shared: true });
    return child;
  }

  classify(name: string, call: FinishedCall): CallShape {
    return { name, on: this.subjectOf(name, call) };
  }

  private subjectOf(name: string, call: FinishedCall): Subject {
    const opened = (on: Subject, shared = false): Subject => {
      if (call.returned !== undefined && call.returned >= 0) {
        this.descriptors.set(call.returned, { on, shared });
      }
      return on;
    };
    const flagsAt = OPEN_FLAGS_AT[name];
    if (flagsAt !== undefined) {
      opened('file');
      return name === 'creat' || flagsIn(call, flagsAt) & O_CREAT ? 'new-file' : 'file';
    }
    if (MAKES_SOCKET.has(name)) return opened('socket');
    if (DUPLICATES.has(name)) return opened(this.descriptorOf(call), true);
    if (makesTask(name)) {
      return name.startsWith('clone') && flagsIn(call, 0) & CLONE_THREAD ? 'thread' : 'process';
    }
    if (name === 'close') return this.close(call);
    if (name === 'mmap' && !(flagsIn(call, 3) & MAP_ANONYMOUS)) {
      this.fileMappings.add(call.returned ?? -1);
      return 'file';
    }
    if (name === 'munmap' && this.fileMappings.delete(call.intArg(0) ?? NaN)) return 'file';
    return ON_DESCRIPTOR.test(name) ? this.descriptorOf(call) : 'other';
  }

  private close(call: FinishedCall): Subject {
    const fd = call.intArg(0) ?? -1;
    const on = this.descriptors.get(fd)?.shared ? 'duplicate' : this.descriptorOf(call);
    this.descriptors.delete(fd);
    return on;
  }

  /** For one that was open before the trace began, `strace -y` may say what it is. */
  private descriptorOf(call: FinishedCall): Subject {
    const known = this.descriptors.get(call.intArg(0) ?? -1);
    if (known) return known.on;
    const [fd] = call.args;
    const target = (fd?.kind === 'int' && fd.target) || '';
    if (/^(socket|TCP|UDP|UNIX|NETLINK)/.test(target)) return 'socket';
    return /^\/(?!dev\/)/.test(target) ? 'file' : 'other';
  }
}

/** Flags in a register, or in the structure that clone3 and openat2 take. */
function flagsIn(call: FinishedCall, index: number): number {
  const inRegister = call.intArg(index);
  if (inRegister !== undefined) return inRegister;
  const struct = call.args[index];
  const flags = struct?.kind === 'struct' ? struct.fields.get('flags') : undefined;
  return flags?.kind === 'int' ? Number(BigInt.asIntN(32, flags.value)) : 0;
}
