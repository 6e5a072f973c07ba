/** Starts the runtime on a bundle in the workspace, with a state folder that no one else uses. */
import { chmodSync, chownSync, existsSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { InputError, type Warning } from '../../input/errors.js';
import { formatJson } from '../../output/json.js';
import type { Blueprint, RuntimeConfig } from './blueprint.js';
import { readKernelFile, statusOfSignal } from './processes.js';
import { prepareRoot } from './rootfs.js';
import { withoutPrivilege } from './rootless.js';
import type { HostSupport } from './support.js';
import { runTool } from './tools.js';
import { until, type Workspace } from './workspace.js';

export interface LaunchOptions {
  /** Where the program's standard output goes: a descriptor, or line by line to a function. */
  readonly stdout: 1 | 2 | ((line: string) => void);
  readonly warn: (warnings: readonly Warning[]) => void;
}

export interface Launched {
  /** The container's first process as the host numbers it, once that runs. */
  pid(): number | undefined;
  hasEnded(): boolean;
  /** The runtime passes it on. */
  signal(signal: NodeJS.Signals): void;
  /** The container's exit status. Throws if it never started. */
  status(): Promise<number>;
}

const SET_UP_MS = 10_000;

/** Undefined if a signal came first. */
export async function launch(
  blueprint: Blueprint,
  host: HostSupport,
  workspace: Workspace,
  { stdout, warn }: LaunchOptions,
): Promise<Launched | undefined> {
  const { execa } = await import('execa');
  const { origin } = blueprint;
  const config = host.rootless ? withoutPrivilege(blueprint.config, origin) : blueprint.config;
  writeConfig(config, workspace, stdout === 1);
  const prefix = await prepareRoot(blueprint, host, workspace, warn);
  // A signal that came while the root was being written is handled here.
  await until(() => true, 0);
  if (workspace.interruption) return undefined;

  const [state, log, pidFile] = [
    workspace.file('state'),
    workspace.file('log'),
    workspace.file('pid'),
  ];
  const runtime = [host.runtime, '--root', state, '--log', log, '--log-format', 'json'];
  const [file = '', ...args] = [
    ...prefix,
    ...runtime,
    'run',
    '--pid-file',
    pidFile,
    workspace.name,
  ];
  // In a session of its own, it gets Ctrl-C once, from here, and not from the terminal as well.
  const child = execa(file, args, {
    ...{ cwd: workspace.path, detached: true, reject: false, buffer: false },
    stdio: ['inherit', typeof stdout === 'function' ? 'pipe' : stdout, 'inherit'],
  });
  if (typeof stdout === 'function' && child.stdout) {
    createInterface(child.stdout).on('line', stdout);
  }
  let ended = false;
  const result = child.finally(() => (ended = true));
  const pid = (): number | undefined => Number(readKernelFile(pidFile)) || undefined;
  workspace.defer(async () => {
    // Killed half way through its set-up, a runtime leaves cgroups that it has no record of.
    const deadline = performance.now() + SET_UP_MS;
    const isSettled = (): boolean => ended || pid() !== undefined || performance.now() > deadline;
    if (!isSettled()) await until(isSettled);
    child.kill('SIGKILL');
    await result;
    if (existsSync(state)) await runTool([...runtime, 'delete', '--force', workspace.name]);
  });

  const status = async (): Promise<number> => {
    const { exitCode, signal, shortMessage } = await result;
    if (signal) return statusOfSignal(signal);
    if (exitCode !== undefined && pid()) return exitCode;
    if (workspace.interruption) return statusOfSignal(workspace.interruption);
    const cause = lastError(readKernelFile(log)) ?? shortMessage ?? 'it gave no pid';
    throw new InputError(`${basename(host.runtime)} could not start it: ${cause}`, origin);
  };
  return { pid, status, hasEnded: () => ended, signal: (signal) => void child.kill(signal) };
}

function writeConfig(config: RuntimeConfig, workspace: Workspace, onOwnOutput: boolean): void {
  // `runc spec` asks for a terminal, and runc fails where there is none.
  const terminal = config.process.terminal === true && onOwnOutput && process.stdin.isTTY;
  const json = { ...config, process: { ...config.process, terminal } };
  writeFileSync(workspace.file('config.json'), formatJson(json, { bigints: 'number' }));
  // The root of the container's user namespace has to reach the root filesystem.
  const rootGroup = config.linux.gidMappings?.find(({ containerID }) => containerID === 0);
  if (!rootGroup) return;
  chownSync(workspace.path, -1, rootGroup.hostID);
  chmodSync(workspace.path, 0o710);
}

function lastError(log: string): string | undefined {
  const line = log.split('\n').findLast((entry) => entry.includes('"error"'));
  try {
    return (JSON.parse(line ?? '') as { msg?: string }).msg;
  } catch {
    return undefined;
  }
}
