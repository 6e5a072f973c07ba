/** Tells whether the command that left something behind is still running. */
import { readFileSync, readlinkSync } from 'node:fs';

/**
 * `PID.START.NAMESPACE`, safe as a file's name. The start time tells a process from a later one with
 * its pid. Where there is no /proc, the last two are empty.
 */
export type ProcessId = string;

export function ownProcessId(): ProcessId {
  return `${process.pid}.${statOf(process.pid)?.start ?? ''}.${pidNamespace()}`;
}

/** Undefined for a process of another pid namespace, which cannot be looked up from this one. */
export function isAlive(id: ProcessId): boolean | undefined {
  const [pid = '', start, namespace] = id.split('.');
  if (!/^[1-9]\d{0,8}$/.test(pid)) return false;
  if (namespace !== pidNamespace()) return undefined;
  if (start) {
    const stat = statOf(Number(pid));
    return stat?.start === start && !/[ZX]/.test(stat.state);
  }
  try {
    return process.kill(Number(pid), 0);
  } catch {
    // EPERM too: the pid has gone to another user's process.
    return false;
  }
}

function statOf(pid: number): { state: string; start: string } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return { state: fields[0] ?? '', start: fields[19] ?? '' };
  } catch {
    return undefined;
  }
}

function pidNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid').replace(/\D/g, '');
  } catch {
    return '';
  }
}
