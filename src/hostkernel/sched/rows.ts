import type { SyscallRow } from '../syscalls/row.js';

export const schedRows: readonly SyscallRow[] = [];
