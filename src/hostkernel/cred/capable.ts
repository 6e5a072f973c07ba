/**
 * The capability checks that handlers make. Use the loud forms only where "no" fails the call,
 * since a failed call is then explained by the capability.
 */
import type { Capability } from '../../abi/capabilities.js';
import type { Task } from '../task/task.js';
import type { UserNamespace } from './user-namespace.js';

/** Over the whole host, that is, in the initial user namespace. */
export function capable(task: Task, capability: Capability): boolean {
  return nsCapable(task, task.kernel.init.cred.userNamespace, capability);
}

export function nsCapable(task: Task, target: UserNamespace, capability: Capability): boolean {
  if (task.kernel.text.cap_capable(task, target, capability, false)) return true;
  if (task.call) task.call.lacked = capability;
  return false;
}

/** ns_capable_noaudit, by default over the whole host. */
export function capableQuietly(
  task: Task,
  capability: Capability,
  target = task.kernel.init.cred.userNamespace,
): boolean {
  return task.kernel.text.cap_capable(task, target, capability, true);
}

/** A seccomp filter or a Landlock ruleset that anyone could install would subvert set-uid programs. */
export function mayConfineItself(task: Task): boolean {
  return task.noNewPrivs || nsCapable(task, task.cred.userNamespace, 'CAP_SYS_ADMIN');
}
