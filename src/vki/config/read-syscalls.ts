/** Reads the `syscalls:` section of a vKI. */
import type { Arch } from '../../abi/arch.js';
import { constantNames, constantValue } from '../../abi/constant-value.js';
import { ERRNO_NAMES, parseErrno } from '../../abi/errno.js';
import { isSyscallOfAnyArch, syscallNames, syscallNumber } from '../../abi/syscalls.js';
import type { Document } from '../../input/document.js';
import { formatOrigin, type Warning } from '../../input/errors.js';
import { nearest, quote, unknownWord } from '../../input/suggest.js';
import { actionName, ALLOW, sameAction } from '../policy/action.js';
import { MAX_U64 } from '../policy/arguments.js';
import { ruleOrigin } from '../policy/origin.js';
import type { Action, ArgCondition, SyscallPolicy, SyscallRule } from '../policy/policy.js';
import type { ArgConditionConfig, SyscallsConfig } from './config.js';

const KILL: Action = { kind: 'kill' };
const NAMED_ACTIONS: readonly Action[] = [
  ALLOW,
  { kind: 'log' },
  KILL,
  { kind: 'kill', scope: 'thread' },
  { kind: 'kill', scope: 'trap' },
];

export function readSyscalls(
  section: Document,
  config: SyscallsConfig,
  arch: Arch,
  warnings: Warning[],
): SyscallPolicy {
  const ruled = (config.rules ?? []).flatMap((rule, index) => {
    const entry = section.at(['rules', index]);
    const action = readAction(entry.at(['action']));
    const args = (rule.args ?? []).map((arg, n) => readCondition(entry.at(['args', n]), arg, arch));
    const origin = ruleOrigin(entry);
    return rule.names.map((_, n) => ({
      name: readName(entry.at(['names', n]), arch),
      action,
      args,
      origin,
    }));
  });
  const allowed = (config.allow ?? []).map((_, index) => {
    const item = section.at(['allow', index]);
    return { name: readName(item, arch), action: ALLOW, args: [], origin: ruleOrigin(item) };
  });
  const rules = [...ruled, ...allowed];
  warnOfShadowed(rules, warnings);
  return {
    default: config.default === undefined ? KILL : readAction(section.at(['default'])),
    defaultOrigin: ruleOrigin(section, ['default']),
    rules,
    ...(config.enosysAfter && { enosysAfter: readStub(section.at(['enosysAfter']), arch) }),
    ...(config.subArchitectures && { subArchitectures: config.subArchitectures }),
  };
}

function readName(item: Document, arch: Arch): string {
  const written = String(item.value);
  const name = written.trim().toLowerCase();
  if (isSyscallOfAnyArch(name)) return name;
  return item.fail([], unknownWord('syscall', written, syscallNames(arch)));
}

function readStub(item: Document, arch: Arch): NonNullable<SyscallPolicy['enosysAfter']> {
  const name = readName(item, arch);
  if (syscallNumber(name, arch) === undefined) item.fail([], `${arch} has no syscall ${name}`);
  return { name, origin: ruleOrigin(item) };
}

function readAction(item: Document): Action {
  const word = String(item.value).trim();
  const named = NAMED_ACTIONS.find((each) => actionName(each).toLowerCase() === word.toLowerCase());
  if (named) return named;
  const errno = parseErrno(/^\d+$/.test(word) ? `E${word}` : word);
  if (errno) return { kind: 'errno', errno };
  const names = NAMED_ACTIONS.map(actionName);
  const suggestion = nearest(word, [...names, ...ERRNO_NAMES]);
  const advice = suggestion
    ? `did you mean "${suggestion}"?`
    : `expected ${names.join(', ')} or an errno such as EPERM`;
  return item.fail([], `unknown action ${quote(word)}; ${advice}`);
}

function readCondition(item: Document, config: ArgConditionConfig, arch: Arch): ArgCondition {
  const { index, op } = config;
  const value = readNumber(item.at(['value']), arch);
  if (op !== 'maskedEq') {
    if (config.mask !== undefined) item.fail(['mask'], 'a mask goes only with op: maskedEq');
    return { index, op, value };
  }
  if (config.mask === undefined) item.fail(['op'], 'maskedEq needs a mask');
  const mask = readNumber(item.at(['mask']), arch);
  if (value & ~mask) {
    item.fail(['value'], 'the value has bits outside the mask, so it can never match');
  }
  return { index, op, mask, value };
}

/** Read from the text as written, so that 0644 is octal, as in C and strace. */
function readNumber(item: Document, arch: Arch): bigint {
  const text = item.rawText([])?.text ?? String(item.value);
  return text.split('|').reduce((all, term) => all | readTerm(item, term.trim(), arch), 0n);
}

function readTerm(item: Document, term: string, arch: Arch): bigint {
  const [, minus, digits] = /^(-?)(0x[\da-f]+|0o?[0-7]+|0b[01]+|0|[1-9]\d*)$/i.exec(term) ?? [];
  if (digits === undefined && /^[-+\d]/.test(term)) {
    item.fail([], `${quote(term)} is not an integer`);
  }
  const number =
    digits === undefined
      ? (constantValue(term, arch) ?? constantValue(term.toUpperCase(), arch))
      : BigInt(digits.replace(/^0(?=\d)/, '0o')) * (minus ? -1n : 1n);
  if (number === undefined) return item.fail([], unknownWord('constant', term, constantNames()));
  if (number > MAX_U64 || number < -(2n ** 63n)) {
    item.fail([], `${quote(term)} does not fit in 64 bits`);
  }
  return BigInt.asUintN(64, number);
}

function warnOfShadowed(rules: readonly SyscallRule[], warnings: Warning[]): void {
  const outright = new Map<string, SyscallRule>();
  for (const rule of rules) {
    const winner = outright.get(rule.name);
    if (!winner && rule.args.length === 0) outright.set(rule.name, rule);
    if (!winner || sameAction(winner.action, rule.action)) continue;
    const message = `this rule for ${rule.name} is shadowed: ${formatOrigin(winner.origin)} decides the call first`;
    warnings.push({ message, origin: rule.origin });
  }
}
