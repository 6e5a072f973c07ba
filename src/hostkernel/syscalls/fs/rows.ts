import type { SyscallRow } from '../row.js';

export const fsRows: readonly SyscallRow[] = [];
