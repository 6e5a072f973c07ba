/** What `start`, `exec` and `kill` do to the processes of a container that is in memory. */
import { posix } from 'node:path';
import { encodeBytes } from '../../abi/bytes.js';
import { type Capability, capSet } from '../../abi/capabilities.js';
import { AT_FDCWD } from '../../abi/constants/fs.js';
import { SIGHUP, SIGINT, SIGQUIT, SIGRTMAX, SIGTERM } from '../../abi/constants/signal.js';
import { type Errno, isErrno } from '../../abi/errno.js';
import { signalName, signalNumber } from '../../abi/signals.js';
import { credBeforeExec } from '../../hostkernel/cred/user-cred.js';
import { lookupExecutable } from '../../hostkernel/fs/open.js';
import { enterSyscall } from '../../hostkernel/syscalls/entry.js';
import { exitGroup, killProcess, releaseTask } from '../../hostkernel/task/exit.js';
import { processesIn } from '../../hostkernel/task/pid-namespace.js';
import { isCaught, isIgnored, signalProcess, signalSet } from '../../hostkernel/task/signal.js';
import { InputError } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';
import type { ScriptLine } from '../../trace/script.js';
import { formatValue } from '../../trace/strace/format.js';
import { intValue, type Value } from '../../trace/record.js';
import type { Container } from '../container/container.js';
import { DEFAULT_PATH, withCapabilities } from '../container/process.js';
import type { ProcessSpec } from '../container/spec.js';
import { type Emit, noticeEvent, syscallEvent } from '../events.js';
import { endProcess, execute, runLines, type RunResult } from '../run.js';

/** Runs the program, or else the execve of `args`. With `stay`, a program's end is not the container's. */
export async function startInit(
  container: Container,
  stay: boolean,
  emit: Emit,
): Promise<RunResult> {
  const { init, spec } = container;
  const { program, args } = spec.process;
  const outcome = program
    ? await execute(container, program, emit, stay)
    : { failures: args ? execArgs(container, args, emit) : 0, warnings: [] };
  if (!container.running || (program && !stay)) return endProcess(container, init, outcome, emit);
  const message = `${args && !program ? 'the emulator runs no machine code: ' : ''}pid 1 waits for exec or a signal`;
  emit(noticeEvent(container.id, { event: 'waiting', task: init, message, details: {} }));
  return { status: outcome.failures > 0 ? 1 : 0, ...outcome };
}

const STAND_IN = 'an empty file with mode 0755 stands in for a program';

/** runc's LookPath: the file that `args` names, by the process's own PATH. */
export function findProgram({ init, spec }: Container, [name = '']: readonly string[]): string {
  const variable = spec.process.env.findLast((each) => each.startsWith('PATH='));
  const search = variable?.slice('PATH='.length) ?? DEFAULT_PATH;
  const candidates = name.includes('/')
    ? [name]
    : search.split(':').map((folder) => posix.join(folder, name));
  const errors = candidates.map((path) => lookupExecutable(init, { dirfd: AT_FDCWD, name: path }));
  const found = candidates.find((_, index) => !isErrno(errors[index]));
  if (found !== undefined) return found;
  const why = name.includes('/') ? String(errors[0]) : 'executable file not found in $PATH';
  const reason = `process.args cannot be executed: ${quote(name)}: ${why} (${STAND_IN})`;
  throw new InputError(reason, spec.origin);
}

/** How an `exec`'s process differs from the container's first. */
export interface ExecOptions {
  readonly user?: {
    readonly uid?: number;
    readonly gid?: number;
    /** Added to those that it has. */
    readonly groups?: readonly number[];
  };
  readonly cwd?: string;
  /** Added to its bounding, permitted and effective sets. The vKI's ceiling still holds. */
  readonly capabilities?: readonly Capability[];
  readonly noNewPrivileges?: boolean;
}

/** Runs a script in a new process. What that has forked lives on, as the children of pid 1. */
export function execScript(
  container: Container,
  lines: readonly ScriptLine[],
  options: ExecOptions,
  emit: Emit,
): RunResult {
  const task = container.spawn(processChanges(container, options));
  const result = endProcess(container, task, runLines(container.id, task, lines, emit), emit);
  releaseTask(task);
  return result;
}

/** Linux keeps these from a pid 1 with no handler. A real program has one, which ends it. */
const ASKED_TO_STOP = signalSet(SIGHUP, SIGINT, SIGQUIT, SIGTERM);

export function parseSignal(given: string): number {
  // As kill(1) takes it.
  const text = given.replace(/^-/, '');
  const name = text.toUpperCase().replace(/^(SIG)?/, 'SIG');
  const number = /^\d+$/.test(text) ? Number(text) : signalNumber(name);
  if (number !== undefined && number <= SIGRTMAX) return number;
  const names = Array.from({ length: SIGRTMAX }, (_, index) => signalName(index + 1) ?? '');
  throw new InputError(unknownWord('signal', number === undefined ? name : text, names));
}

export function signalContainer({ init }: Container, signal: number, all: boolean): void {
  if (signal === 0) return;
  const { group } = init;
  for (const other of all ? processesIn(init.pidNamespace) : []) {
    if (other !== group) signalProcess(other, signal);
  }
  const untouched = !isCaught(group, signal) && !isIgnored(group, signal);
  if (untouched && signalSet(signal) & ASKED_TO_STOP & ~init.blockedSignals) {
    killProcess(init, signal);
  } else signalProcess(group, signal);
}

function processChanges(container: Container, options: ExecOptions): Partial<ProcessSpec> {
  const { process } = container.spec;
  const user = withCapabilities(container, process.user);
  const { uid = user.uid, gid = user.gid, groups: more = [] } = options.user ?? {};
  const groups = [...new Set([...(user.groups ?? []), ...more])];
  const { bounding = 0n, permitted = 0n, effective = 0n } = user;
  const added = capSet(options.capabilities ?? []);
  const sets = {
    bounding: bounding | added,
    permitted: permitted | added,
    effective: effective | added,
  };
  const { uids, gids } = container.init.pidNamespace.userNamespace;
  if (uids.toKernel(uid) === undefined || gids.toKernel(gid) === undefined) {
    throw new InputError(`${uid}:${gid} is not a user and group that the container can have`);
  }
  return {
    user: { ...user, uid, gid, groups, ...sets },
    cwd: options.cwd ?? process.cwd,
    noNewPrivileges: options.noNewPrivileges || process.noNewPrivileges,
  };
}

/** Why Linux refuses a file that is there and may be executed. */
const BAD_PROGRAM: Readonly<Partial<Record<Errno, string>>> = {
  ENOEXEC: 'the file is neither an ELF program nor a #! script',
  ENOENT: "the file's #! interpreter or dynamic loader is not in the container",
  ELOOP: "the file's #! line leads to no program",
};

/** Returns how many calls failed. As under runc, a failed execve ends the container with 1. */
function execArgs(container: Container, args: readonly string[], emit: Emit): number {
  const { init, spec } = container;
  const text = (word: string): Value => ({
    kind: 'string',
    bytes: encodeBytes(word),
    truncated: false,
  });
  const values: Value[] = [
    text(findProgram(container, args)),
    { kind: 'array', items: args.map(text) },
    intValue(0),
  ];
  init.cred = credBeforeExec(init, withCapabilities(container, spec.process.user));
  const call = enterSyscall(init, { name: 'execve', args: values });
  const written = `execve(${values.map((value) => formatValue(value)).join(', ')})`;
  emit({ ...syscallEvent(container.id, call), call: written });
  if (call.returned === 0) return 0;
  const cause = isErrno(call.returned) && !call.ruling && BAD_PROGRAM[call.returned];
  if (cause) {
    const message = `${cause}; ${STAND_IN}`;
    emit(noticeEvent(container.id, { event: 'exec-failed', task: init, message, details: {} }));
  }
  exitGroup(init, { code: 1 });
  return 1;
}
