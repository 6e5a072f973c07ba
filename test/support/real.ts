/** Sets up real programs for the tests that need runc and strace. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { binaryPath, PROJECT_ROOT, tempDir } from './cli.js';

export const EXAMPLES = join(PROJECT_ROOT, 'examples/real');

export function makeRootfs(folder: string, ...programs: string[]) {
  execFileSync('sh', [join(EXAMPLES, 'make-rootfs.sh'), folder, ...programs]);
  return folder;
}

/** Every name under a folder with its type, mode, owner, size and times. */
export const listing = (folder: string) =>
  execFileSync('find', [folder, '-printf', '%P %M %U %s %T@ %C@\n'], { encoding: 'utf8' });

export const eventually = <T>(check: () => T) =>
  vi.waitFor(check, { timeout: 60_000, interval: 25 });

/** A TMPDIR for one test, and what a run has left in it or mounted from it. */
export function privateTmp() {
  const TMPDIR = tempDir();
  const mounts = () => readFileSync('/proc/mounts', 'utf8').split('\n');
  return {
    env: { TMPDIR },
    leftovers: () => [...readdirSync(TMPDIR), ...mounts().filter((line) => line.includes(TMPDIR))],
  };
}

export const isRunning = (pid: number) =>
  existsSync(`/proc/${pid}`) && !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));

/** Starts a binary and leaves it running until the test ends. */
export function background(binary: string, args: string[], cwd: string, env = {}) {
  const child = spawn(process.execPath, [binaryPath(binary), ...args], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const closed = once(child, 'close').then(([status]) => status);
  const stop = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return closed;
  };
  onTestFinished(async () => void (await stop('SIGTERM')));
  return { output, stop, signal: (signal: NodeJS.Signals) => child.kill(signal) };
}
