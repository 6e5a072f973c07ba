/** One recorded call while the rules work out what it needed and what it changed. */
import { decodeBytes } from '../../abi/bytes.js';
import type { Capability } from '../../abi/capabilities.js';
import { constantValue } from '../../abi/constant-value.js';
import { numberIn, type TraceRecord, type Value } from '../../trace/record.js';
import { fieldOf } from '../syscalls/call.js';
import type { RecordedCred } from './cred.js';
import type { Place } from './files/place.js';
import type { CapabilityNeed, FileNeed, Needs } from './needs.js';
import type { RecordedSystem } from './system.js';
import type { RecordedThread } from './thread.js';

/** Looks at a call that succeeded, or whose result the trace lacks. */
export type Rule = (step: Step) => void;

/** By the name of the x86-64 call. */
export type Rules = Readonly<Record<string, Rule>>;

/** A guess that the user may want to correct. */
export type Assumption = 'cwd' | 'user' | 'descriptor' | 'path';

export class Step {
  readonly capabilities: CapabilityNeed[] = [];
  readonly files: FileNeed[] = [];
  socket: Needs['socket'];
  mount: Needs['mount'];
  /** The files that its row says it names. */
  places: readonly Place[] = [];
  assumed: Assumption | undefined;
  /** Its paths went through a link whose end depends on who asks, such as /proc/self. */
  personal = false;
  /** The credentials that the call was made with. */
  readonly cred: RecordedCred;

  constructor(
    readonly record: TraceRecord,
    readonly thread: RecordedThread,
    readonly system: RecordedSystem,
  ) {
    this.cred = thread.cred;
  }

  /** The call could not have succeeded without the capability. */
  need(capability: Capability, reason: string, alternative?: Capability): void {
    const proven = this.record.returned !== undefined;
    this.capabilities.push({ capability, alternative, proven, reason });
  }

  /** It may have used the capability, unless the thread is known to have had none. */
  suspect(capability: Capability, reason: string, alternative?: Capability): void {
    if (this.cred.effective) this.keep(capability, reason, alternative);
  }

  /** It may have used the capability, whoever made the call. */
  keep(capability: Capability, reason: string, alternative?: Capability): void {
    this.capabilities.push({ capability, alternative, proven: false, reason });
  }

  become(cred: RecordedCred): void {
    this.thread.cred = this.system.intern(cred);
  }

  /** What is left to keep once the record has gone. */
  needs(): Needs {
    const { capabilities, files, socket, mount } = this;
    return { repeated: false, capabilities, files, socket, mount };
  }

  arg(index: number): Value | undefined {
    return this.record.args[index];
  }

  int(index: number | undefined): number | undefined {
    return index === undefined ? undefined : this.record.intArg(index);
  }

  /** Flags are read leniently: see `flagsIn`. */
  flags(index: number | undefined): number {
    return index === undefined ? 0 : flagsIn(this.arg(index));
  }

  field(index: number, name: string): number | undefined {
    return numberIn(fieldOf(this.arg(index), name));
  }

  string(index: number): string | undefined {
    return stringIn(this.arg(index));
  }
}

/** Undefined also for a string that the tracer cut short. */
export function stringIn(value: Value | undefined): string | undefined {
  return value?.kind === 'string' && !value.truncated ? decodeBytes(value.bytes) : undefined;
}

/** The low 32 bits. Where one flag has an unknown name, the others still count. */
export function flagsIn(value: Value | undefined): number {
  if (value?.kind === 'int') return Number(BigInt.asIntN(32, value.value));
  if (value?.kind !== 'unknown') return 0;
  const known = value.text.split('|').map((name) => constantValue(name.trim()) ?? 0n);
  return Number(
    BigInt.asIntN(
      32,
      known.reduce((all, flag) => all | flag),
    ),
  );
}
