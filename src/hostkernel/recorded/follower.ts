/**
 * Follows a trace call by call and says what each one needed. It is the only place where that is
 * worked out: the minimizer adds the needs up, and replay holds them against a policy.
 */
import { capRaised, DOCKER_DEFAULT_CAPABILITIES } from '../../abi/capabilities.js';
import { nativeEquivalent } from '../../abi/compat.js';
import { S_IFREG } from '../../abi/constants/fs.js';
import { ERRNO, MAX_ERRNO } from '../../abi/errno.js';
import type { Warning } from '../../input/errors.js';
import type { TraceRecord } from '../../trace/record.js';
import type { SyscallRow } from '../syscalls/row.js';
import { syscallRow } from '../syscalls/table.js';
import { NO_NEEDS, type Needs } from './needs.js';
import { Repeats } from './repeats.js';
import { credentialRules } from './rules/credentials.js';
import { descriptorRules, WRITES } from './rules/descriptors.js';
import { fileRules } from './rules/files.js';
import { limitRules } from './rules/limits.js';
import { networkRules, refusedBind, SENDS } from './rules/network.js';
import { followFailedPaths, followPaths } from './rules/paths.js';
import { privilegedRules, UNCONDITIONAL } from './rules/privileged.js';
import { processRules } from './rules/processes.js';
import { Step, type Assumption, type Rule, type Rules } from './step.js';
import { RecordedSystem, type RecordedSetting } from './system.js';
import type { RecordedThread } from './thread.js';

const RULES: Rules = {
  ...credentialRules,
  ...descriptorRules,
  ...fileRules,
  ...limitRules,
  ...networkRules,
  ...privilegedRules,
  ...processRules,
};

const ASSUMPTIONS: Readonly<Record<Assumption, string>> = {
  cwd: 'the working directory is not known here and is taken to be /; --cwd sets it',
  user: 'this process ran as another user than was assumed up to here; --user sets the first one',
  descriptor: 'the trace does not show which file this descriptor is; strace -y records it',
  path: 'the path of this call is missing, cut short or too deep to follow',
};

const DESCRIPTOR_STATS = ['fstat', 'newfstatat', 'statx'];

interface Plan {
  readonly row: SyscallRow;
  readonly rule: Rule | undefined;
  readonly kind: 'inert' | 'close' | 'send' | 'write' | 'repeatable' | 'other';
  readonly statsDescriptor: boolean;
}

export class Follower {
  /** The first call at which each kind of guess was made. */
  readonly assumptions = new Map<Assumption, Warning>();
  private readonly plans = new Map<string, Plan>();
  private system: RecordedSystem;
  private repeats = new Repeats();

  constructor(private readonly setting: RecordedSetting = {}) {
    this.system = new RecordedSystem(setting);
  }

  /** Another run begins, which shares nothing with those before it. */
  begin(): void {
    this.system = new RecordedSystem(this.setting);
    this.repeats = new Repeats();
  }

  exit(pid: number): void {
    this.system.exit(pid);
  }

  /** Takes each call once, in order, whatever a policy makes of it. */
  follow(record: TraceRecord): Needs {
    const plan = this.plans.get(record.name) ?? this.plan(record.name);
    const { system } = this;
    if (plan.kind === 'inert' || (plan.kind === 'send' && !system.usesNetlink)) return NO_NEEDS;
    if (plan.kind === 'write' && !system.appends) return NO_NEEDS;
    const thread = system.thread(record.pid);
    if (plan.kind === 'close') {
      thread.close(record.intArg(0) ?? -1, record);
      return NO_NEEDS;
    }
    if (plan.kind !== 'repeatable' || !record.detailed) {
      return this.derive(new Step(record, thread, system), plan);
    }
    if (plan.statsDescriptor && isFamiliar(thread, record)) return NO_NEEDS;
    const repeated = this.repeats.recall(record, thread, system.tree);
    if (repeated) return repeated;
    const step = new Step(record, thread, system);
    const { version } = system.tree;
    const needs = this.derive(step, plan);
    if (version === system.tree.version) this.repeats.remember(step, plan.row, needs);
    return needs;
  }

  private derive(step: Step, { row, rule }: Plan): Needs {
    const { detailed, returned, file, line } = step.record;
    if (returned !== undefined && returned < 0 && returned >= -MAX_ERRNO) {
      if (!detailed) return NO_NEEDS;
      if (returned === -ERRNO.ENOENT || returned === -ERRNO.EEXIST) followFailedPaths(step, row);
      if (returned === -ERRNO.EADDRINUSE && row.name === 'bind') refusedBind(step);
    } else if (detailed && !lostArguments(step.record, row)) {
      followPaths(step, row);
      if (rule) rule(step);
      else needPrivilege(step, row);
    } else {
      guessByName(step, row, rule !== undefined);
    }
    if (step.assumed && !this.assumptions.has(step.assumed)) {
      const message = ASSUMPTIONS[step.assumed];
      this.assumptions.set(step.assumed, { message, origin: { file, line } });
    }
    const any = step.capabilities.length + step.files.length > 0 || step.socket || step.mount;
    return any ? step.needs() : NO_NEEDS;
  }

  private plan(name: string): Plan {
    const row = syscallRow(nativeEquivalent(name) ?? name);
    const rule = Object.hasOwn(RULES, row.name) ? RULES[row.name] : undefined;
    const plan = {
      row,
      rule,
      kind: kindOf(row, rule),
      statsDescriptor: DESCRIPTOR_STATS.includes(row.name),
    };
    this.plans.set(name, plan);
    return plan;
  }
}

function kindOf({ name, paths = [], support }: SyscallRow, rule: Rule | undefined): Plan['kind'] {
  if (name === 'close') return 'close';
  if (SENDS.includes(name)) return 'send';
  if (WRITES.includes(name) && paths.length === 0) return 'write';
  if (paths.length === 1 && (paths[0]?.use === 'open' || paths[0]?.use === 'look')) {
    if (support !== 'privilege' && !Object.hasOwn(privilegedRules, name)) return 'repeatable';
  }
  return rule || paths.length > 0 || support === 'privilege' ? 'other' : 'inert';
}

/** A regular file is nobody's directory, so the call is about the file, whose mode the run has shown. */
function isFamiliar({ descriptors }: RecordedThread, record: TraceRecord): boolean {
  const facts = descriptors.get(record.intArg(0) ?? -1)?.file?.facts;
  return facts?.type === S_IFREG && facts.assumed === false;
}

/** The second half of a call whose first half came before the trace began. */
function lostArguments(record: TraceRecord, row: SyscallRow): boolean {
  return row.args.length > 0 && record.args.length === 0;
}

function needPrivilege(step: Step, { name, support, capabilities = [] }: SyscallRow): void {
  const [capability] = capabilities;
  if (support === 'privilege' && capability) step.need(capability, `${name} always takes it`);
}

/**
 * A summary or an audit record gives a name alone. What the call may ask for is kept, if a
 * container has it by default: otherwise every prctl or ioctl would bring in CAP_SYS_ADMIN.
 */
function guessByName(step: Step, row: SyscallRow, conditional: boolean): void {
  if (!conditional) needPrivilege(step, row);
  const reason = `the trace gives no arguments for ${row.name}`;
  const always = Object.hasOwn(UNCONDITIONAL, row.name) ? UNCONDITIONAL[row.name] : undefined;
  if (always) step.keep(always, reason);
  for (const capability of row.capabilities ?? []) {
    if (capRaised(DOCKER_DEFAULT_CAPABILITIES, capability)) step.suspect(capability, reason);
  }
  if (row.paths?.some(({ path }) => path !== undefined)) {
    step.suspect('CAP_DAC_OVERRIDE', reason);
  }
}
