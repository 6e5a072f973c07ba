/** The last steps before a container's process runs: its directory, descriptors and user. */
import { AT_FDCWD } from '../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { credIn } from '../../hostkernel/cred/enter-user-namespace.js';
import { userCred, type UserSpec } from '../../hostkernel/cred/user-cred.js';
import { lookupPath } from '../../hostkernel/fs/walk.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError, type Origin } from '../../input/errors.js';
import type { Container } from './container.js';
import type { ProcessSpec } from './spec.js';

/** Docker's, for a process that has none. */
export const DEFAULT_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

export function prepareProcess(container: Container, task: Task, process: ProcessSpec): void {
  const cwd = lookupPath(task, { dirfd: AT_FDCWD, name: process.cwd }, { directory: true });
  task.fs.cwd = orRefuse(cwd, `cannot enter ${process.cwd}`, container.spec.origin);
  task.fs.umask = process.umask;
  task.noNewPrivs = process.noNewPrivileges;
  for (const [resource, limit] of process.rlimits) task.group.rlimits[resource] = limit;
  task.group.oomScoreAdj = process.oomScoreAdj ?? 0;
  task.cred = credIn(task.pidNamespace.userNamespace, task.cred);
  task.cred = userCred(task, withCapabilities(container, process.user));
  container.console.attach(task);
}

/** A user with no capability sets of its own gets the policy's, as Docker would give them. */
export function withCapabilities(container: Container, user: UserSpec): UserSpec {
  const { granted } = (container.vki ?? container.spec).policy.capabilities;
  const sets = { bounding: granted, permitted: granted, effective: granted };
  return user.bounding === undefined ? { ...sets, ...user } : user;
}

/** A step of the runtime's own has failed, which is the fault of the config. */
export function orRefuse<T extends object>(result: T | Errno, what: string, origin?: Origin): T {
  if (isErrno(result)) throw new InputError(`${what}: ${result}`, origin);
  return result;
}
