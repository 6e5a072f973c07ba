/** How far each syscall is modelled, for `vkrun syscalls` and the support page. */
import type { Capability } from '../../abi/capabilities.js';
import { syscallNames, syscallNumber } from '../../abi/syscalls.js';
import type { Family, Support } from './row.js';
import { syscallRow } from './table.js';

export interface SyscallSupport {
  readonly number: number;
  readonly name: string;
  readonly family: Family;
  readonly support: Support;
  /** Those that it can ask for, besides what looking up and opening its paths may take. */
  readonly capabilities: readonly Capability[];
  /** What is not modelled. */
  readonly caveat?: string;
}

export const SUPPORT_LEVELS: Readonly<Record<Support, string>> = {
  full: 'The emulator computes the result.',
  partial: 'The same, with the caveat given.',
  privilege:
    'Only the check of privilege is made. A call that passes it is reported as unmodelled.',
  none: 'The call passes through the policy, and is then reported as unmodelled.',
};

/** Every syscall of x86-64, by rising number. */
export function syscallSupport(): SyscallSupport[] {
  return syscallNames().map((name) => {
    const { family, support, capabilities = [], caveat } = syscallRow(name);
    const number = syscallNumber(name) ?? -1;
    return { number, name, family, support, capabilities, ...(caveat && { caveat }) };
  });
}
