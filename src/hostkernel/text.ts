/**
 * The kernel's hookable functions, under Linux's names. Callers go through `kernel.text`, so a
 * module can redirect one by overwriting its slot, as an inline hook overwrites an entry point.
 */
import { credText, type CredText } from './cred/text.js';
import { fsText, type FsText } from './fs/text.js';
import { lockText, type LockText } from './locks/text.js';
import { logText, type LogText } from './log/text.js';
import { mmText, type MmText } from './mm/text.js';
import { schedText, type SchedText } from './sched/text.js';
import type { Call, Outcome } from './syscalls/call.js';

export interface KernelText extends CredText, FsText, LockText, LogText, MmText, SchedText {
  do_syscall: (call: Call) => Outcome;
}

export function stockText(): KernelText {
  return {
    do_syscall: (call) => call.handler(call),
    ...credText,
    ...fsText,
    ...lockText,
    ...logText,
    ...mmText,
    ...schedText,
  };
}
