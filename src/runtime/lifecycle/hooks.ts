/** OCI hooks: programs of the real machine, each given the container's state on standard input. */
import { existsSync } from 'node:fs';
import { InputError } from '../../input/errors.js';
import type { Hook, HookPoint, Hooks } from '../oci/config.js';
import type { ContainerState } from './oci-state.js';

/** The longest delay that a timer takes. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;
const MAX_QUOTED = 1000;

/** Runs them in order, and throws at the first that fails. */
export async function runHooks(
  hooks: Hooks,
  points: readonly HookPoint[],
  state: ContainerState,
): Promise<void> {
  await eachFailure(hooks, points, state, (message) => {
    throw new InputError(message);
  });
}

/** Runs them all, and hands on a message for each that fails. */
export async function eachFailure(
  hooks: Hooks,
  points: readonly HookPoint[],
  { ociVersion, id, status, pid, bundle, annotations }: ContainerState,
  onFailure: (message: string) => void,
): Promise<void> {
  const input = JSON.stringify({
    ociVersion,
    id,
    status,
    pid: pid || undefined,
    bundle,
    annotations,
  });
  for (const point of points) {
    for (const [index, hook] of (hooks[point] ?? []).entries()) {
      const failure = await runHook(hook, input, bundle);
      if (failure) onFailure(`${point} hook #${index} (${hook.path}) ${failure}`);
    }
  }
}

/** What went wrong, if anything. */
async function runHook(
  { path, args = [], env, timeout }: Hook,
  input: string,
  cwd: string,
): Promise<string | undefined> {
  if ([path, ...args, ...(env ?? [])].some((word) => word.includes('\0')))
    return 'has a NUL character';
  const { execa } = await import('execa');
  const [argv0 = path, ...rest] = args;
  const child = execa(path, rest, {
    argv0,
    input,
    // A bundle that has been removed must not keep its container's poststop hooks from running.
    cwd: existsSync(cwd) ? cwd : '/',
    // As under runc, a hook with no environment of its own gets the runtime's.
    extendEnv: !env?.length,
    env: Object.fromEntries((env ?? []).map((each) => each.split(/=(.*)/s, 2))),
    all: true,
    reject: false,
  });
  let timedOut = false;
  const stop = (): void => {
    timedOut = true;
    child.kill('SIGKILL');
    // What it has started may hold its output open.
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
  };
  const timer =
    timeout === undefined ? undefined : setTimeout(stop, Math.min(timeout * 1000, MAX_TIMEOUT_MS));
  const { failed, exitCode, signal, code, all } = await child;
  clearTimeout(timer);
  if (timedOut) return `timed out after ${timeout} s`;
  if (!failed || exitCode === 0) return undefined;
  const how =
    exitCode !== undefined
      ? `exited with ${exitCode}`
      : signal
        ? `was killed by ${signal}`
        : `could not be run: ${code}`;
  return all ? `${how}: ${all.slice(-MAX_QUOTED)}` : how;
}
