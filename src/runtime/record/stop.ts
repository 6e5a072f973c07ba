/** Ends a traced workload as `docker stop` would, so that its way out is in the trace too. */
import { readdirSync } from 'node:fs';
import { isShieldedFrom, signalIfAlive, statusField } from '../runc/processes.js';
import { until } from '../runc/workspace.js';

const GRACE_MS = 10_000;
const SCAN_MS = 50;

/**
 * Only the processes that our strace is attached to are signalled, which also finds a daemon that
 * has left its parent. SIGTERM goes to those at the top, so that each can stop its own children.
 */
export async function stopTracees(
  tracer: { readonly tracerPid: number; hasEnded(): boolean },
  graceMs = GRACE_MS,
): Promise<void> {
  const deadline = performance.now() + graceMs;
  const asked = new Set<number>();
  const step = (): boolean => {
    if (tracer.hasEnded()) return true;
    const tracees = traceesOf(tracer.tracerPid);
    for (const pid of tracees) {
      if (performance.now() >= deadline) signalIfAlive(pid, 'SIGKILL');
      else if (!asked.has(pid) && !tracees.includes(Number(statusField(pid, 'PPid')))) {
        asked.add(pid);
        signalIfAlive(pid, isShieldedFrom(pid, 'SIGTERM') ? 'SIGKILL' : 'SIGTERM');
      }
    }
    return false;
  };
  if (!step()) await until(step, SCAN_MS);
}

function traceesOf(tracerPid: number): number[] {
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && Number(statusField(pid, 'TracerPid')) === tracerPid);
}
