/** Runs a real program under an OCI runtime and its vKI. It fails closed. */
import { writeFileSync } from 'node:fs';
import { InputError, type Warning } from '../../input/errors.js';
import type { ExitEvent } from '../events.js';
import type { Blueprint } from './blueprint.js';
import { enforce } from './enforce.js';
import { launch, type Launched } from './launch.js';
import { isShieldedFrom, signalIfAlive, statusOfSignal } from './processes.js';
import { APPARMOR_PARSER, type HostSupport } from './support.js';
import { requireTool, runTool } from './tools.js';
import { ENDING_SIGNALS, until, withWorkspace, type Workspace } from './workspace.js';

export type RealEvent =
  | { readonly event: 'start'; readonly container: string; readonly hostPid: number }
  | { readonly event: 'output'; readonly container: string; readonly line: string }
  | ExitEvent;

export interface RealRunOptions {
  /** Run although the host cannot enforce some security rules. They are still named. */
  readonly allowUnenforced?: boolean;
  /** Deliver the program's standard output as events, instead of passing it on. */
  readonly captureOutput?: boolean;
  readonly emit?: (event: RealEvent) => void;
  /** Says that nobody reads the events any more. The program then ends, with SIGPIPE's status. */
  readonly outputClosed?: AbortSignal;
  /** Called before the program starts. */
  readonly warn?: (warnings: readonly Warning[]) => void;
}

const PASSED_SIGNALS = ['SIGUSR1', 'SIGUSR2', 'SIGWINCH'] as const;

/** Gives the program's exit status. It shares this process's standard streams and signals. */
export async function runReal(
  blueprint: Blueprint,
  host: HostSupport,
  {
    allowUnenforced,
    captureOutput,
    emit,
    outputClosed,
    warn = (): void => undefined,
  }: RealRunOptions = {},
): Promise<number> {
  const container = blueprint.id;
  const status = await withWorkspace(async (workspace) => {
    const { config, apparmor, unenforced, warnings } = enforce(blueprint, host, workspace.name);
    warn([...blueprint.warnings, ...warnings]);
    warn(unenforced.map((rule) => ({ ...rule, message: `not enforced: ${rule.message}` })));
    if (unenforced.length > 0 && !allowUnenforced) throw refusal(unenforced);
    if (apparmor !== undefined) await loadProfile(apparmor, workspace, warn);

    // A quick program has written before the runtime gives its pid, and `start` must come first.
    let early: RealEvent[] | undefined = [];
    const onLine = (line: string): void => {
      const event = { event: 'output', container, line } as const;
      if (early) early.push(event);
      else emit?.(event);
    };
    const stdout = captureOutput ? onLine : 1;
    const launched = await launch({ ...blueprint, config }, host, workspace, { stdout, warn });
    if (!launched) return statusOfSignal(workspace.interruption ?? 'SIGINT');
    return supervise(launched, workspace, outputClosed, (hostPid) => {
      emit?.({ event: 'start', container, hostPid });
      for (const event of early ?? []) emit?.(event);
      early = undefined;
    });
  });
  emit?.({ event: 'exit', container, status });
  return status;
}

function refusal({ length, 0: first }: readonly Warning[]): InputError {
  const which = length === 1 ? 'this rule' : `this rule and ${length - 1} more`;
  const reason = `this host cannot enforce ${which}, so nothing was run; --allow-unenforced accepts that`;
  return new InputError(reason, first?.origin);
}

async function loadProfile(
  text: string,
  workspace: Workspace,
  warn: (warnings: readonly Warning[]) => void,
): Promise<void> {
  const file = workspace.file('apparmor.profile');
  writeFileSync(file, text);
  const parser = [requireTool(APPARMOR_PARSER), '--skip-cache'];
  const loaded = await runTool([...parser, '--add', file]);
  if (!loaded.ok) throw new InputError(`AppArmor did not take the profile: ${loaded.output}`);
  workspace.defer(async () => {
    const { ok, output } = await runTool([...parser, '--remove', file]);
    if (!ok) warn([{ message: `the profile ${workspace.name} is still loaded: ${output}` }]);
  });
}

async function supervise(
  launched: Launched,
  workspace: Workspace,
  outputClosed: AbortSignal | undefined,
  started: (pid: number) => void,
): Promise<number> {
  workspace.onSignals(PASSED_SIGNALS, (signal) => launched.signal(signal));
  await until(() => launched.hasEnded() || !!launched.pid() || !!workspace.interruption);
  const { interruption } = workspace;
  const pid = launched.pid();
  if (!pid) return interruption ? statusOfSignal(interruption) : launched.status();

  let endedBy: NodeJS.Signals | undefined;
  const kill = (signal: NodeJS.Signals): void => {
    if (launched.hasEnded()) return;
    endedBy ??= signal;
    signalIfAlive(pid, 'SIGKILL');
  };
  const end = (signal: NodeJS.Signals): void =>
    isShieldedFrom(pid, signal) ? kill(signal) : launched.signal(signal);
  outputClosed?.addEventListener('abort', () => kill('SIGPIPE'));
  workspace.onSignals(ENDING_SIGNALS, end);
  started(pid);
  if (interruption) end(interruption);
  const status = await launched.status();
  return endedBy ? statusOfSignal(endedBy) : status;
}
