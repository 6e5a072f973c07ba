/** What `vkrun inspect` shows: the vKM, and each vKI's tables and counters. */
import { capNames } from '../../abi/capabilities.js';
import { syscallNames, syscallNumber } from '../../abi/syscalls.js';
import type { Machine } from '../../hostkernel/machine.js';
import { actionName } from '../../vki/policy/action.js';
import type { EntryKind } from '../../vki/syscall-table.js';
import type { Vki } from '../../vki/vki.js';
import type { Container } from '../container/container.js';
import { placeOf } from '../events.js';
import type { Host } from '../host.js';
import type { Status } from '../state/records.js';

export interface Inspection {
  readonly machine: Machine;
  /** Simulated time since boot. */
  readonly uptimeNs: number;
  /** On the whole host, its own init among them. */
  readonly tasks: number;
  readonly vkm: {
    readonly loaded: boolean;
    readonly hooks: readonly string[];
    /** Of the containers that are shown, the pid namespace that leads to each one's vKI. */
    readonly registry: readonly { readonly pidNamespace: number; readonly id: string }[];
    /** How many of the host's own inodes carry each bit. */
    readonly hostInodeBits: { readonly file: number; readonly directory: number };
  };
  readonly containers: readonly ContainerInspection[];
}

export interface ContainerInspection {
  readonly id: string;
  readonly status: Status;
  readonly pidNamespace: number;
  readonly tasks: readonly { pid: number; hostPid: number; comm: string; zombie: boolean }[];
  readonly vki: VkiInspection | null;
}

interface VkiInspection {
  readonly policy: string;
  /** The calls that go straight to the host are counted; those of the other kinds are named. */
  readonly syscalls: { readonly default: string; readonly host: number } & Record<
    Exclude<EntryKind, 'host'>,
    string[]
  >;
  readonly ceiling: readonly string[];
  readonly files: {
    readonly default: string;
    readonly rules: number;
    readonly inodes: readonly { device: number; inode: number; names: string[] }[];
    readonly directories: number;
  };
  readonly counters: Pick<Vki['counters'], 'calls' | 'denials' | 'escalations'> & {
    readonly rulesUsed: string[];
  };
  readonly subsystems: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

/** `host` has none of its containers in memory. */
export function inspectHost(
  { kernel, vkm }: Host,
  containers: readonly ContainerInspection[],
): Inspection {
  return {
    machine: kernel.machine,
    uptimeNs: kernel.scheduler.now,
    tasks: kernel.init.pidNamespace.taskCount,
    vkm: {
      loaded: vkm !== undefined,
      hooks: vkm?.hooks.names ?? [],
      registry: containers
        .filter(({ vki }) => vki)
        .map(({ pidNamespace, id }) => ({ pidNamespace, id })),
      hostInodeBits: { file: vkm?.bits.file.size ?? 0, directory: vkm?.bits.directory.size ?? 0 },
    },
    containers,
  };
}

export function inspectContainer(
  { id, init, vki }: Container,
  status: Status,
): ContainerInspection {
  const tasks = [...init.pidNamespace.tasks].map(([pid, { pids, comm, exited }]) => ({
    ...{ pid, hostPid: pids[0] ?? 0, comm, zombie: exited },
  }));
  return {
    id,
    status,
    pidNamespace: init.pidNamespace.id,
    tasks,
    vki: vki ? inspectVki(vki) : null,
  };
}

function inspectVki({
  policy,
  syscalls,
  files: { tables },
  counters,
  subsystems,
}: Vki): VkiInspection {
  const { arch } = policy;
  const kinds: Record<EntryKind, string[]> = { host: [], wrapper: [], denial: [], redirect: [] };
  for (const name of syscallNames(arch)) {
    kinds[syscalls.entry({ arch, nr: syscallNumber(name, arch) ?? -1 }, name).kind].push(name);
  }
  const { calls, denials, escalations, exercised } = counters;
  return {
    policy: policy.origin.file,
    syscalls: { default: actionName(policy.syscalls.default), ...kinds, host: kinds.host.length },
    ceiling: capNames(policy.capabilities.ceiling),
    files: {
      default: policy.files.default,
      rules: policy.files.rules.length,
      inodes: [...tables.files].map(([{ sb, ino }, names]) => ({
        device: sb.device,
        inode: ino,
        names: [...names.keys()],
      })),
      directories: tables.directories.size,
    },
    counters: { calls, denials, escalations, rulesUsed: [...exercised].map(placeOf) },
    subsystems: Object.fromEntries(
      Object.entries(subsystems).map(([name, each]) => [name, each.inspect()]),
    ),
  };
}
