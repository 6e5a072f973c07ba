import type { SyscallRow } from '../syscalls/row.js';

export const mmRows: readonly SyscallRow[] = [];
