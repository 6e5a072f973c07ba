/** The private folder of one real run, and the promise that all of the run is undone at its end. */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onFile } from '../../input/file-error.js';
import { runTool } from './tools.js';

/** These would end this process before it has cleaned up. */
export const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
const POLL_MS = 10;

/** Runs `job`, and then its deferred steps, last first, however it has ended. */
export async function withWorkspace<T>(job: (workspace: Workspace) => Promise<T>): Promise<T> {
  const workspace = new Workspace();
  try {
    return await job(workspace);
  } finally {
    await workspace.close();
  }
}

export class Workspace {
  readonly path = makeFolder();
  /** Names the container, its cgroup and its profile, none of which may be another's. */
  readonly name = `${basename(this.path)}-${process.pid}`;
  /** The first signal that asked this process to end. */
  interruption: NodeJS.Signals | undefined;
  private readonly deferred: (() => unknown)[] = [];

  constructor() {
    this.onSignals(ENDING_SIGNALS, (signal) => (this.interruption ??= signal));
    this.defer(() => removeFolder(this.path));
  }

  file(name: string): string {
    return join(this.path, name);
  }

  defer(step: () => unknown): void {
    this.deferred.push(step);
  }

  onSignals(signals: readonly NodeJS.Signals[], handle: (signal: NodeJS.Signals) => void): void {
    for (const signal of signals) {
      process.on(signal, handle);
      this.defer(() => process.off(signal, handle));
    }
  }

  /** A step that fails does not keep the others from running. */
  async close(): Promise<void> {
    const step = this.deferred.pop();
    if (!step) return;
    try {
      await step();
    } finally {
      await this.close();
    }
  }
}

/** Waits for what other processes do. Signals are handled before the first look, too. */
export async function until(done: () => boolean, everyMs = POLL_MS): Promise<void> {
  do await sleep(everyMs);
  while (!done());
}

function makeFolder(): string {
  return onFile(tmpdir(), () => realpathSync(mkdtempSync(join(tmpdir(), 'vkernel-run-'))));
}

async function removeFolder(path: string): Promise<void> {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch {
    // An image has directories that their owner may not write to.
    await runTool(['chmod', '-R', 'u+rwx', path]);
    rmSync(path, { recursive: true, force: true });
  }
}
