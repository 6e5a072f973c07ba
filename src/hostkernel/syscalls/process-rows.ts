import type { SyscallRow } from './row.js';

export const processRows: readonly SyscallRow[] = [];
