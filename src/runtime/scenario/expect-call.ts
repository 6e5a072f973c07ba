/** Holds one call against what a scenario expects of it. */
import { parseCapability, unknownCapability } from '../../abi/capabilities.js';
import { ERRNO_NAMES, parseErrno } from '../../abi/errno.js';
import { syscallNames, syscallNumber } from '../../abi/syscalls.js';
import { unknownWord } from '../../input/suggest.js';
import { formatResult } from '../event-text.js';
import type { SyscallEvent } from '../events.js';
import type { CallExpectConfig } from './config.js';
import { compareText, compareValue, type Failure } from './failure.js';
import type { Written } from './scenario.js';

export const CALL_KEYS = [
  'call',
  'ret',
  'errno',
  'verdict',
  'by',
  'rule',
  'capability',
  'escalation',
  'reason',
  'data',
] as const satisfies readonly (keyof CallExpectConfig)[];

type Expected = Written<Omit<CallExpectConfig, 'by'> & { readonly by?: string }>;

export function compareCall({ config, document }: Expected, event: SyscallEvent): Failure[] {
  const about = (key: string): string => `${key} of ${event.call ?? event.name}`;
  const value = (
    key: string,
    ...pair: [Parameters<typeof compareValue>[2], string | number | boolean]
  ): Failure[] => compareValue(document.at([key]), about(key), ...pair);
  const { rule, errno, capability } = config;
  const ruleFits = rule && event.rule && namesRule(event.rule, rule, document.resolve(rule));
  return [
    ...value('call', config.call?.toLowerCase(), event.name),
    ...value('ret', config.ret, event.ret ?? formatResult(event)),
    ...value('errno', errno && parseErrno(errno), event.errno ?? 'none'),
    ...value('verdict', config.verdict, event.verdict),
    ...value('by', config.by, event.by ?? 'none'),
    ...(ruleFits ? [] : value('rule', rule, event.rule ?? 'none')),
    ...value('capability', capability && parseCapability(capability), event.capability ?? 'none'),
    ...value('escalation', config.escalation, event.escalation ?? false),
    ...compareText(document.at(['reason']), about('reason'), config.reason, event.reason),
    ...compareText(document.at(['data']), about('data'), config.data, event.data),
  ];
}

/** A misspelt name is bad input, not a failed test. */
export function checkNames({ config: { call, errno, capability }, document }: Expected): void {
  if (call && syscallNumber(call.toLowerCase()) === undefined) {
    document.fail(['call'], unknownWord('syscall', call, syscallNames()));
  }
  if (errno && !parseErrno(errno)) {
    document.fail(['errno'], unknownWord('errno', errno, ERRNO_NAMES));
  }
  if (capability && !parseCapability(capability)) {
    document.fail(['capability'], unknownCapability(capability));
  }
}

/** The line may be left out, and so may leading folders. */
function namesRule(actual: string, written: string, resolved: string): boolean {
  return [actual, actual.replace(/:\d+$/, '')].some(
    (place) => place === resolved || `/${place}`.endsWith(`/${written}`),
  );
}
