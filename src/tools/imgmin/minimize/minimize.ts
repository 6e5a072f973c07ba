/** From traces to the least policy under which they still run, with the evidence for each rule. */
import type { Arch } from '../../../abi/arch.js';
import type { Needs } from '../../../hostkernel/recorded/needs.js';
import { InputError, type Warning } from '../../../input/errors.js';
import { counted } from '../../../output/counted.js';
import type { TraceSummary } from '../../../trace/read.js';
import type { TraceRecord } from '../../../trace/record.js';
import type { FileSummary } from '../../../trace/tally.js';
import type { VkiConfig } from '../../../vki/config/config.js';
import { policyToConfig } from '../../../vki/config/to-config.js';
import { formatVki } from '../../../vki/config/yaml.js';
import type { Policy } from '../../../vki/policy/policy.js';
import { followTraces, type TraceOptions } from '../traces.js';
import { Usage, type CapabilityUse } from '../usage.js';
import { loadBase, type Base, type BaseFiles } from './base.js';
import { buildCeiling } from './capability-rules.js';
import { originsOf } from './comments.js';
import { FileRules } from './file-rules.js';
import { Ledger } from './ledger.js';
import { RequestRules } from './request-rules.js';
import { SyscallRules } from './syscall-rules.js';

export interface MinimizeOptions extends TraceOptions, BaseFiles {
  /** Narrow socket, clone, ioctl and the like to the arguments traced. */
  readonly args?: boolean | undefined;
  /** Allow only the files traced. */
  readonly files?: boolean | undefined;
}

export interface Minimized {
  readonly policy: Policy;
  /** The vKI as plain data. */
  readonly config: VkiConfig;
  /** The same as YAML, with the reason for each item in a comment. */
  readonly yaml: string;
  /** The capabilities that the traces need, each proven or not. */
  readonly capabilities: readonly CapabilityUse[];
  readonly warnings: readonly Warning[];
}

const UNRESOLVED =
  'without --rootfs, symbolic links and script interpreters are not known, and AppArmor goes by the files that they lead to';

export async function minimize(
  traces: readonly string[],
  options: MinimizeOptions = {},
): Promise<Minimized> {
  // Profiles are read for the trace's architecture, which its first call shows.
  let draft: Draft | undefined;
  const summary = await followTraces(traces, options, (record, needs) =>
    (draft ??= new Draft(record.arch, options)).add(record, needs),
  );
  if (!draft) throw new Error('the trace reader accepted a trace without calls');
  return draft.finish(summary);
}

class Draft {
  private readonly ledger = new Ledger();
  private readonly usage = new Usage();
  private readonly base: Base;
  private readonly syscalls: SyscallRules;
  private readonly files: FileRules;
  private readonly requests: RequestRules;

  constructor(
    private readonly arch: Arch,
    private readonly options: MinimizeOptions,
  ) {
    this.base = loadBase(options, arch, this.ledger.warnings);
    this.syscalls = new SyscallRules(this.base, arch, options.args === true);
    this.files = new FileRules(this.base.policy.files, options.files === true);
    this.requests = new RequestRules(this.base.policy, this.ledger);
  }

  add(record: TraceRecord, needs: Needs): void {
    this.usage.addCall(record);
    this.syscalls.add(record);
    if (needs.repeated) return;
    this.usage.addNeeds(record, needs);
    this.requests.add(record, needs);
    for (const need of needs.files) this.files.add(record, need);
  }

  finish(summary: TraceSummary): Minimized {
    const { arch, base, ledger, usage, options } = this;
    if (options.files) requireFileNames(summary);
    const ceiling = buildCeiling(usage, base, ledger);
    const policy: Policy = {
      ...base.policy,
      origin: ledger.explain(''),
      arch,
      syscalls: this.syscalls.build(usage, ledger),
      capabilities: ceiling.policy,
      files: this.files.build(ledger),
      network: this.requests.network,
      mounts: this.requests.mounts,
    };
    const config = policyToConfig(policy);
    const originAt = originsOf(policy, config, ceiling);
    const yaml = formatVki(config, {
      header: header(summary, ceiling.uses),
      at(path) {
        const origin = originAt(path);
        return origin && ledger.commentOn(origin);
      },
    });
    const warnings = [...summary.warnings, ...ledger.warnings];
    if (options.files && !options.image) warnings.push({ message: UNRESOLVED });
    return { policy, config, yaml, capabilities: ceiling.uses, warnings };
  }
}

/** An allow-list made from such a trace would be empty, and so refuse everything. */
function requireFileNames({ files }: TraceSummary): void {
  const namesOnly = ({ format }: FileSummary): boolean =>
    format === 'strace-summary' || format === 'audit';
  const [first] = files;
  if (!first || !files.every(namesOnly)) return;
  throw new InputError('gives only the names of calls, so --files has nothing to go on', {
    file: first.file,
  });
}

function header({ files, calls }: TraceSummary, capabilities: readonly CapabilityUse[]): string[] {
  const source =
    files.length <= 3 ? files.map(({ file }) => file).join(', ') : counted(files.length, 'file');
  const lines = [
    `Minimized from ${source} (${counted(calls, 'call')}).`,
    'Each comment names the line that first needed the item. What the trace did not do is not allowed.',
  ];
  if (capabilities.every(({ proven }) => proven)) return lines;
  return [
    ...lines,
    'A capability that the trace cannot settle is kept, and marked so; --rootfs settles those over files.',
  ];
}
