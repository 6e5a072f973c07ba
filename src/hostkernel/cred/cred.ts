import type { CapSet } from '../../abi/capabilities.js';
import type { UserNamespace } from './user-namespace.js';

/** A task's credentials. Never changed in place. All ids are the kernel's, not a namespace's. */
export interface Cred {
  readonly uid: number;
  readonly euid: number;
  readonly suid: number;
  readonly fsuid: number;
  readonly gid: number;
  readonly egid: number;
  readonly sgid: number;
  readonly fsgid: number;
  readonly groups: readonly number[];
  readonly inheritable: CapSet;
  readonly permitted: CapSet;
  readonly effective: CapSet;
  readonly bounding: CapSet;
  readonly ambient: CapSet;
  readonly securebits: number;
  readonly userNamespace: UserNamespace;
}

/** in_group_p */
export function inGroup(cred: Cred, gid: number): boolean {
  return cred.fsgid === gid || cred.groups.includes(gid);
}

/** Whether the real, effective and saved ids are all those of one user and one group. */
export function hasOnlyIds(cred: Cred, uid: number, gid: number): boolean {
  return (
    [cred.uid, cred.euid, cred.suid].every((id) => id === uid) &&
    [cred.gid, cred.egid, cred.sgid].every((id) => id === gid)
  );
}
