/**
 * What runc itself needs from a filter. It installs the filter and then goes on making calls until
 * it executes the workload, so a profile of only the workload's calls would never start.
 */
import type { Arch } from '../../abi/arch.js';
import { nativeEquivalent } from '../../abi/compat.js';
import { constantValue } from '../../abi/constant-value.js';
import { syscallNames } from '../../abi/syscalls.js';
import type { Warning } from '../../input/errors.js';
import { ALLOW, ENOSYS, permits, sameAction } from '../policy/action.js';
import { partition } from '../policy/arguments.js';
import type { ArgCondition, Policy, SyscallRule } from '../policy/policy.js';
import { fallback, rulesByName } from '../policy/syscalls.js';
import { ARCH_NAMES } from './profile.js';

/** `runc` starts any container; `runc-nnp` only one with `noNewPrivileges`. */
export const BASELINES = ['runc', 'runc-nnp', 'none'] as const;

export type Baseline = (typeof BASELINES)[number];

const WITH_NO_NEW_PRIVILEGES = [
  // Seen under strace, between the filter and the workload, with runc 1.1.5.
  'close epoll_ctl execve fstatfs futex getdents64 getpid openat write',
  // The Go runtime makes these when it grows its heap, collects garbage, is preempted or fails.
  'epoll_pwait exit_group mmap nanosleep rt_sigreturn sched_yield',
  // runc 1.2.8 and later reach /proc through these.
  'fcntl fstat newfstatat openat2 statx',
].flatMap((names) => names.split(' '));

/** Without `noNewPrivileges`, runc installs the filter before it drops its privileges. */
const BEFORE_DROPPING_PRIVILEGES = [
  'capget capset chdir faccessat2 fchown getcwd getppid prctl read setgid setgroups setuid',
  // libc signals the other threads to change their ids too. runc 1.2 closes descriptors by range.
  'tgkill close_range',
  // In the Security Profiles Operator's recordings of runc 1.2.3 and 1.4.2.
  'recvfrom sigaltstack',
].flatMap((names) => names.split(' '));

const PRCTL_OPTIONS = `PR_SET_PDEATHSIG PR_GET_PDEATHSIG PR_SET_KEEPCAPS PR_CAPBSET_READ
  PR_CAPBSET_DROP PR_CAP_AMBIENT`.split(/\s+/);

/** libc falls back to an older call when these fail with ENOSYS, and on no other error. */
const PROBED_BY_LIBC = ['clone3', 'faccessat2'];

/** The policy with the baseline added beneath its own rules: a written denial stays. */
export function withBaseline(policy: Policy, baseline: Baseline, warnings: Warning[]): Policy {
  if (baseline === 'none') return policy;
  const origin = { file: `${baseline} baseline` };
  const byName = rulesByName(policy.syscalls.rules);
  const added: SyscallRule[] = [];
  for (const name of baselineNames(baseline, policy.arch)) {
    const own = byName.get(name) ?? [];
    const denial = own.find(({ action }) => !permits(action));
    if (denial) {
      const message = `runc needs ${name} to start a container, and this rule, which is kept, may refuse it`;
      warnings.push({ message, origin: denial.origin });
    }
    if (permits(fallback(policy, name).action) || partition(own).every(({ rule }) => rule)) {
      continue;
    }
    const uses = own.length > 0 ? usesOf(name) : [[]];
    added.push(...uses.map((args) => ({ name, action: ALLOW, args, origin })));
  }
  const names = new Set(added.map(({ name }) => name));
  if (names.size > 0) {
    const list = [...names].sort().join(', ');
    warnings.push({
      message: `added the "${baseline}" baseline, the calls that runc makes under the filter: ${list}`,
    });
  }
  for (const name of PROBED_BY_LIBC) {
    const { action } = fallback(policy, name);
    if (byName.has(name) || names.has(name) || permits(action) || sameAction(action, ENOSYS)) {
      continue;
    }
    added.push({ name, action: ENOSYS, args: [], origin });
    warnings.push({
      message: `${name} fails with ENOSYS instead of the default, so that libc falls back`,
    });
  }
  return {
    ...policy,
    syscalls: { ...policy.syscalls, rules: [...policy.syscalls.rules, ...added] },
  };
}

/** A 32-bit workload may run under a 64-bit runc or a 32-bit one, so it gets both sets of names. */
function baselineNames(baseline: Baseline, arch: Arch): Set<string> {
  const names = [
    ...WITH_NO_NEW_PRIVILEGES,
    ...(baseline === 'runc' ? BEFORE_DROPPING_PRIVILEGES : []),
  ];
  const all = [...syscallNames(ARCH_NAMES[arch].host), ...syscallNames(arch)];
  return new Set(all.filter((name) => names.includes(nativeEquivalent(name) ?? name)));
}

/** Where the policy filters a call's arguments, only runc's own uses of the call are added. */
function usesOf(name: string): ArgCondition[][] {
  const value = (constant: string): bigint => constantValue(constant) ?? 0n;
  switch (nativeEquivalent(name)) {
    case 'prctl':
      return PRCTL_OPTIONS.map((option) => [{ index: 0, op: 'eq', value: value(option) }]);
    case 'mmap':
      return [[{ index: 2, op: 'maskedEq', mask: value('PROT_EXEC'), value: 0n }]];
    default:
      return [[]];
  }
}
