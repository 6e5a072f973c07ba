/** The last steps before a container's process runs: its directory, descriptors and user. */
import { AT_FDCWD } from '../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../abi/errno.js';
import { userCred } from '../../hostkernel/cred/user-cred.js';
import { lookupPath } from '../../hostkernel/fs/walk.js';
import type { Task } from '../../hostkernel/task/task.js';
import { InputError, type Origin } from '../../input/errors.js';
import type { Container } from './container.js';
import type { ProcessSpec } from './spec.js';

export function prepareProcess(container: Container, task: Task, process: ProcessSpec): void {
  const cwd = lookupPath(task, { dirfd: AT_FDCWD, name: process.cwd }, { directory: true });
  task.fs.cwd = orRefuse(cwd, `cannot enter ${process.cwd}`, container.spec.origin);
  task.fs.umask = process.umask;
  task.noNewPrivs = process.noNewPrivileges;
  for (const [resource, limit] of process.rlimits) task.group.rlimits[resource] = limit;
  const { granted } = (container.vki ?? container.spec).policy.capabilities;
  const sets = { bounding: granted, permitted: granted, effective: granted };
  task.cred = userCred(
    task,
    process.user.bounding === undefined ? { ...sets, ...process.user } : process.user,
  );
  container.console.attach(task);
}

/** A step of the runtime's own has failed, which is the fault of the config. */
export function orRefuse<T extends object>(result: T | Errno, what: string, origin?: Origin): T {
  if (isErrno(result)) throw new InputError(`${what}: ${result}`, origin);
  return result;
}
