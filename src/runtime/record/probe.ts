/** Runs the command that exercises a traced workload, once the workload is ready for it. */
import { closeSync, openSync, readSync } from 'node:fs';
import { signalIfAlive, statusOfSignal } from '../runc/processes.js';
import { until, type Workspace } from '../runc/workspace.js';
import type { Tracing } from './strace.js';

export interface Probe {
  /** Undefined while it runs. */
  status(): number | undefined;
  stop(): void;
}

const LISTENS = /^\d+ +(listen\(|<\.\.\. listen resumed>).* = 0$/m;
/** A server opens its other ports right after the first. */
const SETTLE_MS = 200;
const QUIET_MS = 3000;
const MAX_WAIT_MS = 30_000;

/** Undefined if the recording was over before the workload was ready. */
export async function startProbe(
  command: string,
  tracing: Tracing,
  workspace: Workspace,
  isOver: () => boolean,
): Promise<Probe | undefined> {
  const { execa } = await import('execa');
  const isReady = watchReadiness(tracing.log, workspace);
  await until(() => isOver() || isReady());
  if (isOver()) return undefined;
  const [file, ...args] = [...tracing.joinNetwork(), '/bin/sh', '-c', command];
  const child = execa(file, args, { stdio: ['ignore', 2, 2], detached: true, reject: false });
  let status: number | undefined;
  const ended = child.then(({ exitCode = 1, signal }) => {
    status = signal ? statusOfSignal(signal) : exitCode;
  });
  let group = child.pid;
  const stop = (): void => {
    if (group !== undefined) signalIfAlive(-group, 'SIGKILL');
    group = undefined;
  };
  workspace.defer(() => {
    stop();
    return ended;
  });
  return { status: () => status, stop };
}

/** A workload is ready when it listens on a socket, or has gone quiet, or has had long enough. */
function watchReadiness(log: string, workspace: Workspace): () => boolean {
  const fd = openSync(log, 'a+');
  workspace.defer(() => closeSync(fd));
  const buffer = Buffer.alloc(1 << 20);
  const latest = performance.now() + MAX_WAIT_MS;
  let readyAt = performance.now() + QUIET_MS;
  let [listens, offset, rest] = [false, 0, ''];
  return () => {
    const size = listens ? 0 : readSync(fd, buffer, 0, buffer.length, offset);
    if (size > 0) {
      const text = rest + buffer.toString('latin1', 0, size);
      listens = LISTENS.test(text);
      offset += size;
      rest = text.slice(text.lastIndexOf('\n') + 1);
      readyAt = performance.now() + (listens ? SETTLE_MS : QUIET_MS);
    }
    return performance.now() >= Math.min(readyAt, latest);
  };
}
