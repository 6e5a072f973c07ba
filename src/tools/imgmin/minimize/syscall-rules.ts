/** The syscall rules of a minimized policy: the traced calls, united with a profile's. */
import type { Arch } from '../../../abi/arch.js';
import { failedWith, RecordedRequest } from '../../../hostkernel/recorded/request.js';
import { registerOf } from '../../../hostkernel/syscalls/call.js';
import { formatOrigin, type Origin } from '../../../input/errors.js';
import { formatJson } from '../../../output/json.js';
import type { TraceRecord } from '../../../trace/record.js';
import { permits } from '../../../vki/policy/action.js';
import type {
  Action,
  ArgCondition,
  Policy,
  SyscallPolicy,
  SyscallRule,
} from '../../../vki/policy/policy.js';
import { compileSyscalls, decideSyscall, rulesByName } from '../../../vki/policy/syscalls.js';
import { evidenceOf, type Evidence } from '../traces.js';
import type { Usage } from '../usage.js';
import { ArgumentFilters } from './argument-filters.js';
import type { Base } from './base.js';
import type { Ledger } from './ledger.js';

/** A traced call that the profile refuses. */
interface Exception {
  readonly args: readonly ArgCondition[];
  readonly evidence: Evidence;
  readonly refusedBy: Origin;
}

const ALLOW: Action = { kind: 'allow' };
/** Past this many kinds of refused arguments, a call is allowed outright. */
const MAX_EXCEPTIONS = 32;

/** A process needs these to end and to come back from a signal, though a trace may never show them. */
const STANDING = ['exit', 'exit_group', 'rt_sigreturn', 'restart_syscall'];

const SECCOMP_ARCHES: Readonly<Record<Arch, string>> = {
  x86_64: 'SCMP_ARCH_X86_64',
  aarch64: 'SCMP_ARCH_AARCH64',
  i386: 'SCMP_ARCH_X86',
  arm: 'SCMP_ARCH_ARM',
};

export class SyscallRules {
  private readonly filters: ArgumentFilters | undefined;
  private readonly profileRules: ReadonlyMap<string, SyscallRule[]>;
  private readonly entryOf: ReturnType<typeof compileSyscalls>;
  private readonly exceptions = new Map<string, Map<string, Exception>>();

  constructor(
    private readonly base: Base,
    arch: Arch,
    filterArguments: boolean,
  ) {
    const policy: Policy = {
      ...base.policy,
      arch,
      syscalls: base.syscalls ?? base.policy.syscalls,
    };
    this.filters = filterArguments ? new ArgumentFilters() : undefined;
    this.profileRules = rulesByName(policy.syscalls.rules);
    this.entryOf = compileSyscalls(policy);
  }

  add(record: TraceRecord): void {
    this.filters?.add(record);
    const rules = this.base.syscalls && this.profileRules.get(record.name);
    if (!rules) return;
    const request = new RecordedRequest(record);
    const entry = this.entryOf(record.name);
    const { action, origin } = decideSyscall(entry, (index) => registerOf(request.args[index]));
    if (permits(action) || (action.kind === 'errno' && failedWith(record, action.errno))) return;

    const exceptions = this.exceptions.get(record.name) ?? new Map<string, Exception>();
    this.exceptions.set(record.name, exceptions);
    const args = exceptions.size < MAX_EXCEPTIONS ? narrowest(record, rules) : [];
    const key = formatJson(args);
    if (!exceptions.has(key)) {
      exceptions.set(key, { args, evidence: evidenceOf(record), refusedBy: origin });
    }
  }

  build(usage: Usage, ledger: Ledger): SyscallPolicy {
    const profile = this.base.syscalls;
    const standing = [...STANDING, ...([...usage.arches].some(isNarrow) ? ['sigreturn'] : [])];
    const names = new Set([...usage.syscalls.keys(), ...standing, ...this.profileRules.keys()]);
    const rules = [...names]
      .sort()
      .flatMap((name) => this.rulesFor(name, usage, standing.includes(name), ledger));
    const others = [...usage.arches].slice(1).map((arch) => SECCOMP_ARCHES[arch]);
    const subArchitectures = [...new Set([...(profile?.subArchitectures ?? []), ...others])];
    return {
      default: { kind: 'errno', errno: 'ENOSYS' },
      defaultOrigin: ledger.explain('as an older kernel would answer, so that libc falls back'),
      ...profile,
      rules,
      ...(subArchitectures.length > 0 && { subArchitectures }),
    };
  }

  private rulesFor(name: string, usage: Usage, standing: boolean, ledger: Ledger): SyscallRule[] {
    const allow = (origin: Origin, args: readonly ArgCondition[] = []): SyscallRule => ({
      name,
      action: ALLOW,
      args,
      origin,
    });
    const evidence = usage.syscalls.get(name)?.evidence;
    const own = this.profileRules.get(name);
    if (!own) {
      if (!evidence) return [allow(ledger.explain('always allowed'))];
      const ways = this.filters?.allowances(name) ?? [];
      if (ways.length === 0) return [allow(ledger.cite(evidence))];
      return ways.map(({ args, evidence, note }) => allow(ledger.cite(evidence, note), args));
    }
    const exceptions = [...(this.exceptions.get(name)?.values() ?? [])];
    const added = exceptions.map(({ args, evidence, refusedBy }) => {
      const outcome = `the result allows it${args.length > 0 ? ' with just these arguments' : ''}`;
      const denies = own.find((rule) => rule.origin === refusedBy && !permits(rule.action));
      const what = denies?.args.length === 0 ? name : evidence.call.replace(/\s+= .*/, '');
      const verb = denies ? 'denies' : 'does not allow';
      ledger.conflict((denies ?? own[0])?.origin ?? refusedBy, evidence, what, outcome, verb);
      return allow(ledger.cite(evidence, `though ${formatOrigin(refusedBy)} refuses it`), args);
    });
    const outright = added.find((rule) => rule.args.length === 0);
    if (outright) return [outright];
    if (standing && !own.some((rule) => permits(rule.action))) {
      return [allow(ledger.explain('always allowed'))];
    }
    const cited = (rule: SyscallRule): SyscallRule =>
      evidence && permits(rule.action) && rule.args.length === 0
        ? { ...rule, origin: ledger.cite(evidence) }
        : rule;
    return [...added, ...own.map(cited)];
  }
}

/** The call's own values, in just the arguments and bits that the profile's rules look at. */
function narrowest(record: TraceRecord, rules: readonly SyscallRule[]): ArgCondition[] {
  const conditions = rules.flatMap((rule) => rule.args);
  return [...new Set(conditions.map(({ index }) => index))]
    .sort()
    .flatMap((index): ArgCondition[] => {
      const argument = record.args[index];
      if (argument?.kind !== 'int') return [];
      const value = BigInt.asUintN(64, argument.value);
      const masks = conditions.filter((each) => each.index === index).map((each) => each.mask);
      if (!masks.every((each) => each !== undefined)) return [{ index, op: 'eq', value }];
      const mask = masks.reduce((all, each) => all | each);
      return [{ index, op: 'maskedEq', mask, value: value & mask }];
    });
}

/** A 32-bit process returns from a handler without SA_SIGINFO by the older call. */
function isNarrow(arch: Arch): boolean {
  return arch === 'i386' || arch === 'arm';
}
