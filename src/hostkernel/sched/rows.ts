/** The syscalls of the scheduler, the clocks and futexes. */
import { futexRows } from '../futex/rows.js';
import type { SyscallRow } from '../syscalls/row.js';
import { affinityRows } from './syscalls/affinity.js';
import { policyRows } from './syscalls/policy.js';
import { priorityRows } from './syscalls/priority.js';
import { timeRows } from './syscalls/time.js';

export const schedRows: readonly SyscallRow[] = [
  ...priorityRows,
  ...policyRows,
  ...affinityRows,
  ...timeRows,
  ...futexRows,
];
