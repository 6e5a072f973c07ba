/** OCI hooks: programs of the real machine, each given the container's state on standard input. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, type Warning } from '../../input/errors.js';
import type { Hook, HookPoint, Hooks } from '../oci/config.js';
import type { ContainerState } from './oci-state.js';

/** The longest delay that a timer takes. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;
const MAX_QUOTED = 1000;

/** Runs them in order. It throws at the first that fails, unless `warn` is there to be told instead. */
export async function runHooks(
  { hooks, root }: { readonly hooks: Hooks; readonly root: string },
  points: readonly HookPoint[],
  { ociVersion, id, status, pid, bundle, annotations }: ContainerState,
  warn?: (warning: Warning) => void,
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
      const failure = await runHook(hook, input, bundle, root);
      if (!failure) continue;
      const message = `${point} hook #${index} (${hook.path}) ${failure}`;
      if (!warn) throw new InputError(message);
      warn({ message });
    }
  }
}

/** What went wrong, if anything. */
async function runHook(
  { path, args = [], env, timeout }: Hook,
  input: string,
  cwd: string,
  root: string,
): Promise<string | undefined> {
  if ([path, ...args, ...(env ?? [])].some((word) => word.includes('\0'))) {
    return 'has a NUL character';
  }
  const { execa } = await import('execa');
  const [argv0 = path, ...rest] = args;
  const child = execa(path, rest, {
    argv0,
    input,
    // A bundle that has been removed must not keep its container's poststop hooks from running.
    cwd: existsSync(cwd) ? cwd : '/',
    // As under runc, a hook with no environment of its own gets the runtime's. Its vkrun finds this host.
    extendEnv: !env?.length,
    env: env?.length
      ? Object.fromEntries(env.map((each) => each.split(/=(.*)/s, 2)))
      : { VKERNEL_ROOT: resolve(root) },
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
