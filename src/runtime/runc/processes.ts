/** What /proc says about real processes, any of which may end at any moment. */
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';

/** Empty if the file is not there, or no longer. */
export function readKernelFile(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

export function statusField(pid: number, name: string): string | undefined {
  return new RegExp(`^${name}:\\s*(.*)$`, 'm').exec(readKernelFile(`/proc/${pid}/status`))?.[1];
}

/**
 * The first process of a pid namespace gets no signal that it has not prepared for. Gives whether
 * `signal`, which would end the program anywhere else, is lost on this one.
 */
export function isShieldedFrom(pid: number, signal: NodeJS.Signals): boolean {
  if (!/\s1$/.test(statusField(pid, 'NSpid') ?? '')) return false;
  const bit = 1n << BigInt(constants.signals[signal] - 1);
  const prepared = ['SigCgt', 'SigBlk', 'SigIgn'].some(
    (set) => (BigInt(`0x${statusField(pid, set) ?? '0'}`) & bit) !== 0n,
  );
  // sigwait unblocks the signals that it waits for.
  return !prepared && !readKernelFile(`/proc/${pid}/wchan`).includes('sigtimedwait');
}

/** A negative pid is a process group. */
export function signalIfAlive(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

/** As a shell has it. */
export function statusOfSignal(signal: string): number {
  return 128 + constants.signals[signal as NodeJS.Signals];
}
