/** Reads one entry of a seccomp profile's `syscalls`. */
import type { Arch } from '../../abi/arch.js';
import {
  CAPABILITIES,
  type Capability,
  capRaised,
  type CapSet,
  parseCapability,
} from '../../abi/capabilities.js';
import { ERRNO_NAMES, errnoOf, MAX_ERRNO, parseErrno } from '../../abi/errno.js';
import { isSyscallOfAnyArch, syscallNames } from '../../abi/syscalls.js';
import type { Document } from '../../input/document.js';
import type { Warning } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';
import { ENOSYS } from '../policy/action.js';
import { MAX_U64 } from '../policy/arguments.js';
import { ruleOrigin } from '../policy/origin.js';
import type { Action, ArgCondition, SyscallRule } from '../policy/policy.js';
import { archCalled } from './architectures.js';
import { ARCH_NAMES, OPERATORS, type SeccompArg, type SeccompRule } from './profile.js';

export interface WrittenRule {
  readonly rule: SyscallRule;
  /** It has `includes` or `excludes`. */
  readonly filtered: boolean;
  /** They let it apply. */
  readonly active: boolean;
  /** The capabilities for want of which, and of nothing else, it does not apply. */
  readonly awaits: readonly Capability[];
}

const RULE_KEYS = 'name names action errnoRet errno args includes excludes comment'.split(' ');
const ARG_KEYS = ['index', 'value', 'valueTwo', 'op'];
const FILTER_KEYS = ['caps', 'arches', 'minKernel'];
const KERNEL = { major: 6, minor: 1 };

export function readRule(
  document: Document,
  entry: SeccompRule,
  target: { arch: Arch; capabilities: CapSet },
  warnings: Warning[],
): WrittenRule[] {
  warnOfUnknownKeys(document, entry, RULE_KEYS, warnings);
  const action = readAction(document.at(['action']), entry, warnings);
  const alternatives = readConditions(document, entry.args ?? [], warnings);
  const [includes = [], excludes = []] = (['includes', 'excludes'] as const).map((key) =>
    filterTests(document.at([key]), entry[key] ?? {}, target, warnings),
  );
  const filtered = includes.length + excludes.length > 0;
  const active = includes.every(Boolean) && !excludes.some(Boolean);
  const lacking = CAPABILITIES.filter(
    (name) => entry.includes?.caps?.includes(name) && !capRaised(target.capabilities, name),
  );
  const failed = includes.filter((passed) => !passed).length + excludes.filter(Boolean).length;
  const awaits = failed === lacking.length ? lacking : [];
  return readNames(document, entry, target.arch, warnings).flatMap((named) =>
    alternatives.map((args) => ({ rule: { ...named, action, args }, filtered, active, awaits })),
  );
}

export function readAction(
  document: Document,
  { action, errnoRet, errno }: Pick<SeccompRule, 'action' | 'errnoRet' | 'errno'>,
  warnings: Warning[],
): Action {
  switch (action) {
    case 'SCMP_ACT_ALLOW':
      return { kind: 'allow' };
    case 'SCMP_ACT_LOG':
      return { kind: 'log' };
    case 'SCMP_ACT_KILL_PROCESS':
      return { kind: 'kill' };
    case 'SCMP_ACT_KILL':
    case 'SCMP_ACT_KILL_THREAD':
      return { kind: 'kill', scope: 'thread' };
    case 'SCMP_ACT_TRAP':
      return { kind: 'kill', scope: 'trap' };
    case 'SCMP_ACT_ERRNO': {
      // Podman prefers the name to the number. The kernel caps the number.
      if (!errno) return { kind: 'errno', errno: errnoOf(Math.min(errnoRet ?? 1, MAX_ERRNO)) };
      const named = parseErrno(/^\d+$/.test(errno) ? `E${errno}` : errno);
      return {
        kind: 'errno',
        errno: named ?? document.fail([], unknownWord('errno', errno, ERRNO_NAMES)),
      };
    }
    case 'SCMP_ACT_TRACE':
    case 'SCMP_ACT_NOTIFY': {
      const message = `${action} hands the call to another process, which is not modelled; it fails with ENOSYS, as when none is attached`;
      warnings.push({ message, origin: ruleOrigin(document) });
      return ENOSYS;
    }
  }
}

/** Runtimes ignore a key that they do not know, so a misspelt one loses its meaning silently. */
export function warnOfUnknownKeys(
  document: Document,
  value: object,
  known: readonly string[],
  warnings: Warning[],
): void {
  for (const key of Object.keys(value).filter((name) => !known.includes(name))) {
    const message = `ignored, as runtimes ignore it: ${unknownWord('key', key, known)}`;
    warnings.push({ message, origin: ruleOrigin(document, [key]) });
  }
}

function readNames(
  document: Document,
  { name, names }: SeccompRule,
  arch: Arch,
  warnings: Warning[],
): Pick<SyscallRule, 'name' | 'origin'>[] {
  if (name && names?.length) document.fail(['name'], 'a rule takes "name" or "names", not both');
  const written = name
    ? [{ name, origin: ruleOrigin(document, ['name']) }]
    : (names ?? []).map((text, n) => ({ name: text, origin: ruleOrigin(document, ['names', n]) }));
  if (written.length === 0) {
    warnings.push({ message: 'this rule names no syscall', origin: ruleOrigin(document) });
  }
  return written.filter(({ name: text, origin }) => {
    if (isSyscallOfAnyArch(text)) return true;
    const message = `ignored, as runc ignores it: ${unknownWord('syscall', text, syscallNames(arch))}`;
    warnings.push({ message, origin });
    return false;
  });
}

/** The lists of conditions of which any one makes the rule match. */
function readConditions(
  document: Document,
  args: readonly SeccompArg[],
  warnings: Warning[],
): ArgCondition[][] {
  const conditions = args.map((arg, n) => readCondition(document.at(['args', n]), arg, warnings));
  if (new Set(conditions.map(({ index }) => index)).size === conditions.length) return [conditions];
  warnings.push({
    message:
      'two conditions on one argument: runc makes each condition a rule of its own, so any one of them is enough',
    origin: ruleOrigin(document, ['args']),
  });
  return conditions.map((condition) => [condition]);
}

function readCondition(document: Document, arg: SeccompArg, warnings: Warning[]): ArgCondition {
  warnOfUnknownKeys(document, arg, ARG_KEYS, warnings);
  const [value = 0n, valueTwo = 0n] = (['value', 'valueTwo'] as const).map((key) => {
    const number = BigInt(arg[key] ?? 0);
    return number <= MAX_U64 ? number : document.fail([key], `${key} does not fit in 64 bits`);
  });
  const index = arg.index ?? 0;
  const op = (Object.keys(OPERATORS) as ArgCondition['op'][]).find((o) => OPERATORS[o] === arg.op);
  if (op && op !== 'maskedEq') return { index, op, value };
  if (valueTwo & ~value) {
    const message = 'valueTwo has bits outside the mask in value; libseccomp drops them';
    warnings.push({ message, origin: ruleOrigin(document, ['valueTwo']) });
  }
  return { index, op: 'maskedEq', mask: value, value: valueTwo & value };
}

/** The outcome of each test in an `includes` or `excludes`. Docker compares names as they are spelt. */
function filterTests(
  document: Document,
  filter: NonNullable<SeccompRule['includes']>,
  target: { arch: Arch; capabilities: CapSet },
  warnings: Warning[],
): boolean[] {
  warnOfUnknownKeys(document, filter, FILTER_KEYS, warnings);
  const tests = (filter.caps ?? []).map((name, n) => {
    const capability = CAPABILITIES.find((each) => each === name);
    if (capability) return capRaised(target.capabilities, capability);
    const meant = parseCapability(name);
    const message = `no container has it: ${unknownWord('capability', name, meant ? [meant] : CAPABILITIES)}`;
    warnings.push({ message, origin: ruleOrigin(document, ['caps', n]) });
    return false;
  });
  filter.arches?.forEach((name, n) => {
    const meant = archCalled(name);
    if (!meant || name === ARCH_NAMES[meant].docker) return;
    const message = `${quote(name)} matches no machine: here Docker calls it "${ARCH_NAMES[meant].docker}"`;
    warnings.push({ message, origin: ruleOrigin(document, ['arches', n]) });
  });
  if (filter.arches?.length) tests.push(filter.arches.includes(ARCH_NAMES[target.arch].docker));
  if (filter.minKernel) {
    const [major = 0, minor = 0] = filter.minKernel.split('.').map(Number);
    tests.push((KERNEL.major - major || KERNEL.minor - minor) >= 0);
  }
  return tests;
}
