/** The two kinds of stored record. schemas/state.schema.json describes their files. */
import type { LogRecord } from '../../hostkernel/log/log-buffer.js';
import type { Machine } from '../../hostkernel/machine.js';
import type { MemoryCounts } from '../../hostkernel/mm/memory-group.js';
import type { SavedMemory } from '../../hostkernel/mm/memory.js';
import type { SavedAddressSpaces } from '../../hostkernel/mm/snapshot.js';
import type { SavedScheduler } from '../../hostkernel/sched/snapshot.js';
import type { ContainerEvent } from '../events.js';
import type { Annotations, Hooks } from '../oci/config.js';
import type { ObjectTable, Ref } from './graph.js';
import type { ProcessId } from './liveness.js';
import type { Marks, Watch } from './marks.js';
import type { SpecRecord } from './spec.js';
import type { VkiRecord } from './vki.js';

export interface HostRecord {
  /** How many commits there have been. */
  readonly generation: number;
  /** A digest of the host file that it was made from. */
  readonly madeFrom: string;
  readonly containers: readonly Entry[];
  readonly kernel: KernelRecord;
}

/** What the host knows of a container without reading its record. */
export interface Entry extends Footprint {
  readonly id: string;
  /** The commit that wrote its record, and so the name of that file. */
  readonly generation: number;
}

export interface Footprint {
  /** The host pids of its tasks. */
  readonly pids: readonly number[];
  /** The host's objects that its record refers to, which must stay though nothing else needs them. */
  readonly uses: readonly Ref[];
  /** What it adds to the host's memory totals, in pages, if anything. */
  readonly memory?: Pick<MemoryCounts, 'anon' | 'file' | 'anonHuge' | 'fileHuge'> & {
    committed: number;
  };
  /** Whether it has kernel log records of its own. */
  readonly logs?: true;
}

export interface KernelRecord {
  readonly machine: Machine;
  readonly vkm: boolean;
  readonly random: number;
  readonly counters: Readonly<Record<'device' | 'mount' | 'namespace' | 'object', number>>;
  readonly sysctls: readonly [name: string, value: number | string][];
  readonly clock: SavedScheduler;
  readonly memory: SavedMemory;
  readonly initMemory: SavedAddressSpaces;
  readonly log: LogBufferRecord & { readonly nextSeq: number; readonly retired: LogBufferRecord };
  readonly watches: readonly Watch[];
  readonly objects: ObjectTable;
}

export interface LogBufferRecord {
  readonly records: readonly LogRecord[];
  readonly dropped: number;
  readonly firstSeq: number;
  readonly clearSeq: number;
  readonly syslogSeq: number;
  readonly syslogPartial: number;
}

export interface ContainerRecord {
  readonly id: string;
  readonly life: Life;
  readonly body: Body;
}

export type Status = 'creating' | 'created' | 'running' | 'stopped';

/** Where a container is in the OCI lifecycle. */
export interface Life {
  readonly status: Status;
  /** While it is `creating`: the command that runs its hooks. */
  readonly creator?: ProcessId;
  /** The host pid of its first process. */
  readonly pid: number;
  readonly bundle: string;
  /** By the real clock, in ISO 8601. */
  readonly created: string;
  readonly annotations: Annotations;
  readonly hooks: Hooks;
  readonly hasProcess: boolean;
  /** A bundle's own policy, as text, on which each vKI is stacked. */
  readonly basePolicy?: string;
  /** The latest events of its first process, and how many earlier ones have been let go. */
  readonly events: readonly ContainerEvent[];
  readonly droppedEvents: number;
}

/** All that the kernel holds for a container. */
export interface Body {
  readonly spec: SpecRecord;
  readonly init: Ref;
  readonly cgroup: Ref;
  readonly console: Ref;
  /** Those that have a pid, zombies among them, oldest first. */
  readonly tasks: readonly Ref[];
  readonly memory: SavedAddressSpaces;
  readonly vki?: VkiRecord;
  /** Those on its own inodes. The host's record has those on the host's. */
  readonly marks: Marks;
  readonly objects: ObjectTable;
}
