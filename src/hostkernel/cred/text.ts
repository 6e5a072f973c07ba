/** The hookable checks on a task's privilege. */
import { capRaised, type Capability } from '../../abi/capabilities.js';
import type { Errno } from '../../abi/errno.js';
import type { Task } from '../task/task.js';
import type { UserNamespace } from './user-namespace.js';

export interface CredText {
  /** `quiet` is CAP_OPT_NOAUDIT: the call goes on without the capability, so no is no denial. */
  cap_capable: (task: Task, target: UserNamespace, cap: Capability, quiet: boolean) => boolean;
  security_socket_create: (task: Task, family: number, type: number) => Errno | undefined;
}

export const credText: CredText = {
  cap_capable({ cred }, target, capability) {
    for (let ns: UserNamespace | undefined = target; ns; ns = ns.parent) {
      if (ns === cred.userNamespace) return capRaised(cred.effective, capability);
      // Whoever made a user namespace has every capability in it.
      if (ns.parent === cred.userNamespace && ns.owner === cred.euid) return true;
    }
    return false;
  },
  security_socket_create: () => undefined,
};
