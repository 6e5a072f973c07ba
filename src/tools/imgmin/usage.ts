/** What traces used, added up: each syscall and capability with the line that first needed it. */
import type { Arch } from '../../abi/arch.js';
import { CAPABILITIES, type Capability } from '../../abi/capabilities.js';
import { multiplexerOf } from '../../abi/compat.js';
import type { CapabilityNeed, Needs } from '../../hostkernel/recorded/needs.js';
import type { TraceRecord } from '../../trace/record.js';
import { evidenceOf, type Evidence } from './traces.js';

export interface SyscallUse {
  count: number;
  readonly evidence: Evidence;
}

export interface CapabilityUse extends CapabilityNeed {
  readonly evidence: Evidence;
}

export class Usage {
  readonly syscalls = new Map<string, SyscallUse>();
  /** In the order of first sight. */
  readonly arches = new Set<Arch>();
  /** By capability and alternative. The first proof displaces an earlier suspicion. */
  private readonly needs = new Map<string, CapabilityUse>();
  private lastArch: Arch | undefined;

  addCall(record: TraceRecord): void {
    const { name, arch } = record;
    this.count(name, record);
    if (arch !== this.lastArch) this.arches.add((this.lastArch = arch));
    // A tracer prints the inner call, and a filter sees the outer one.
    const outer = arch === 'i386' ? multiplexerOf(name) : undefined;
    if (outer) this.count(outer, record);
  }

  addNeeds(record: TraceRecord, { capabilities }: Needs): void {
    for (const need of capabilities) {
      const key = need.alternative ? need.capability + need.alternative : need.capability;
      const known = this.needs.get(key);
      if (known && (known.proven || !need.proven)) continue;
      this.needs.set(key, { ...need, evidence: evidenceOf(record) });
    }
  }

  /** The fewest capabilities that meet every need, in Linux's order. `held` are there anyway. */
  capabilities(held: readonly Capability[] = []): CapabilityUse[] {
    const uses = [...this.needs.values()];
    const certain = new Set([
      ...held,
      ...uses.filter((use) => !use.alternative).map((use) => use.capability),
    ]);
    const open = uses.filter(
      ({ capability, alternative }) =>
        !alternative || certain.has(capability) || !certain.has(alternative),
    );
    return CAPABILITIES.flatMap((name) => {
      const own = open.filter(({ capability }) => capability === name);
      // A write says more than a read, for which another capability would do.
      return own.find((use) => use.proven) ?? own.find((use) => !use.alternative) ?? own[0] ?? [];
    });
  }

  private count(name: string, record: TraceRecord): void {
    const use = this.syscalls.get(name);
    if (use) use.count += record.count ?? 1;
    else this.syscalls.set(name, { count: record.count ?? 1, evidence: evidenceOf(record) });
  }
}
