/** Puts strace on a command of the host's, or on a container just before its workload starts. */
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { InputError } from '../../input/errors.js';
import { quote } from '../../input/suggest.js';
import type { Blueprint } from '../runc/blueprint.js';
import { launch, type LaunchOptions } from '../runc/launch.js';
import { readKernelFile, statusOfSignal } from '../runc/processes.js';
import { probeHost } from '../runc/support.js';
import { findTool, requireTool, runTool } from '../runc/tools.js';
import { until, type Workspace } from '../runc/workspace.js';
import { stopTracees } from './stop.js';

export interface Tracing {
  /** strace's own output. */
  readonly log: string;
  readonly tracerPid: number;
  /** A container's first process, as the host numbers it. */
  readonly initPid?: number;
  /** The words that put a command in the workload's network namespace. */
  joinNetwork(): readonly string[];
  /** strace ends with the last process that it traces. */
  hasEnded(): boolean;
  status(): Promise<number>;
}

type Tracer = Omit<Tracing, 'initPid' | 'joinNetwork'> & { readonly messages: () => string };

/** Children too, the path of each descriptor, and strings long enough for options and id maps. */
const FLAGS = ['-f', '-y', '-s', '256'];
/** Matches what `clone` returns inside a container with the pids that begin the lines. */
const PID_NAMESPACES = '--decode-pids=pidns';
const CANNOT_TRACE =
  'it needs ptrace: run as root, lower kernel.yama.ptrace_scope, or give this container CAP_SYS_PTRACE';

/**
 * Holds the runtime, once the container's first process exists, until strace is on that. A hook
 * that fails makes the runtime undo its own set-up.
 */
const HOLD = `cd "$1" && cat > held && until [ -e released ]; do
  [ -e held ] && [ ! -e abandoned ] || exit 1; sleep 0.02; done`;
const HOLD_SECONDS = 60;

export async function traceCommand(
  [program = '', ...args]: readonly string[],
  workspace: Workspace,
  stdout: 1 | 2,
): Promise<Tracing> {
  const path = findTool(program);
  if (!path) throw new InputError(`there is no program ${quote(program)} that can be run`);
  // strace searches only PATH, and what it is given becomes the program's argv[0].
  const name = process.env.PATH?.split(delimiter).includes(dirname(path)) ? program : path;
  const trial = await runTool([requireTool('strace'), '-o', '/dev/null', '/bin/sh', '-c', ':']);
  if (!trial.ok) {
    throw new InputError(`strace does not work here (${trial.output}); ${CANNOT_TRACE}`);
  }
  const tracer = await startTracer(['--', name, ...args], workspace, [
    'inherit',
    stdout,
    'inherit',
  ]);
  return { ...tracer, joinNetwork: () => [] };
}

/** Undefined if a signal came first. */
export async function traceContainer(
  blueprint: Blueprint,
  runtime: string | undefined,
  workspace: Workspace,
  options: LaunchOptions,
): Promise<Tracing | undefined> {
  const host = await probeHost(runtime);
  const translates = (await runTool([requireTool('strace'), PID_NAMESPACES, '-V'])).ok;
  options.warn(blueprint.warnings);
  const launched = await launch(withHold(blueprint, workspace), host, workspace, options);
  if (!launched) return undefined;
  workspace.defer(() => writeFileSync(workspace.file('abandoned'), ''));

  const held = workspace.file('held');
  const heldPid = (): number => Number(/"pid": *(\d+)\s*[,}]/.exec(readKernelFile(held))?.[1]);
  const abandoned = (): boolean => launched.hasEnded() || workspace.interruption !== undefined;
  await until(() => abandoned() || heldPid() > 0);
  if (workspace.interruption) return undefined;
  if (launched.hasEnded()) {
    await launched.status();
    throw new InputError('ran no createRuntime hook, which tracing needs', { file: host.runtime });
  }

  const initPid = heldPid();
  const flags = [...(translates ? [PID_NAMESPACES] : []), '-p', String(initPid)];
  const tracer = await startTracer(flags, workspace, ['ignore', 'ignore', 'pipe']);
  await until(() => tracer.hasEnded() || tracer.messages().includes(`${initPid} attached`));
  if (tracer.hasEnded() || !existsSync(tracer.log)) {
    throw new InputError(`strace could not attach (${tracer.messages().trim()}); ${CANNOT_TRACE}`);
  }
  writeFileSync(workspace.file('released'), '');
  await until(() => abandoned() || launched.pid() !== undefined);
  if (launched.hasEnded()) await launched.status();

  const asOwner = host.rootless ? ['--user', '--preserve-credentials'] : [];
  return {
    ...{ ...tracer, initPid, status: () => launched.status() },
    joinNetwork: () => [requireTool('nsenter'), '--target', String(initPid), '--net', ...asOwner],
  };
}

function withHold(blueprint: Blueprint, workspace: Workspace): Blueprint {
  const { config } = blueprint;
  const hold = {
    ...{ path: '/bin/sh', args: ['sh', '-c', HOLD, 'sh', workspace.path] },
    ...{ env: ['PATH=/usr/bin:/bin'], timeout: HOLD_SECONDS },
  };
  const hooks = { ...config.hooks, createRuntime: [...(config.hooks?.createRuntime ?? []), hold] };
  return { ...blueprint, config: { ...config, hooks } };
}

async function startTracer(
  subject: readonly string[],
  workspace: Workspace,
  stdio: readonly ['inherit', 1 | 2, 'inherit'] | readonly ['ignore', 'ignore', 'pipe'],
): Promise<Tracer> {
  const { execa } = await import('execa');
  const log = workspace.file('strace.log');
  // A command keeps the terminal. Where strace only attaches, Ctrl-C would make it let go.
  const child = execa(requireTool('strace'), [...FLAGS, '-o', log, ...subject], {
    ...{ stdio, detached: stdio[0] === 'ignore', reject: false, buffer: false },
  });
  let messages = '';
  child.stderr?.on(
    'data',
    (chunk: Buffer) => (messages = (messages + String(chunk)).slice(0, 4096)),
  );
  let ended = false;
  const result = child.finally(() => (ended = true));
  if (child.pid === undefined) throw new InputError(`strace: ${(await result).originalMessage}`);
  const tracer: Tracer = {
    ...{ log, tracerPid: child.pid, hasEnded: () => ended, messages: () => messages },
    async status() {
      const { exitCode = 1, signal } = await result;
      return signal ? statusOfSignal(signal) : exitCode;
    },
  };
  workspace.defer(() => stopTracees(tracer, 0));
  return tracer;
}
