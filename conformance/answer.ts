/** A call's outcome as one line of text, worded alike for the emulator and for Linux. */
import { isErrno, type Errno } from '../src/abi/errno.js';
import type { Output } from '../src/hostkernel/syscalls/call.js';
import { quoteBytes } from '../src/trace/strace/quoting.js';
import { encodeBytes } from '../src/abi/bytes.js';
import type { Step } from './case.js';
import { parametersOf } from './linux/signatures.js';

/** Its task was dead, or still blocked in an earlier call. */
export const NOT_RUN = 'not run';
/** Its task died in it, or is blocked in it still. */
export const NO_RETURN = '?';
export const UNMODELLED = 'unmodelled';

export interface Reply {
  readonly returned: bigint | Errno;
  readonly data: string | undefined;
  readonly outputs: Readonly<Record<number, Output | undefined>>;
}

export function formatAnswer({ call, remark }: Step, { returned, data, outputs }: Reply): string {
  if (isErrno(returned)) return `-1 ${returned}`;
  if (remark === 'any value') return 'ok';
  const parts = [returned > 0xffffffn ? `0x${returned.toString(16)}` : String(returned)];
  if (remark === 'any bytes') return parts.join('');
  if (data) parts.push(showData(data));
  for (const [index, { shape, out }] of parametersOf(call)) {
    const shown = out && call.args[index]?.kind !== 'int' && shape.show?.(outputs[index], returned);
    if (shown) parts.push(shown);
  }
  return parts.join(' ');
}

/** How the container's first process ended, as a shell has it. */
export function formatEnd(status: number | undefined): string {
  return status === undefined ? 'running' : `status ${status}`;
}

/** Runs of zeros, which holes and unspelled buffers are full of, are counted. */
function showData(data: string): string {
  const counted = data.replace(/\0{8,}/g, (zeros) => `<${zeros.length} zeros>`);
  return quoteBytes(encodeBytes(counted));
}
