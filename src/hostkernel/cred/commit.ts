/** Installing new credentials, and what a change of user does to capabilities. */
import { capSet } from '../../abi/capabilities.js';
import { SECBIT_KEEP_CAPS, SECBIT_NO_SETUID_FIXUP } from '../../abi/constants/process.js';
import type { Task } from '../task/task.js';
import type { Cred } from './cred.js';

/** commit_creds. A task that changes identity or gains privilege may no longer be looked into. */
export function commitCreds(task: Task, cred: Cred): void {
  const old = task.cred;
  const changed = (['euid', 'egid', 'fsuid', 'fsgid'] as const).some((id) => old[id] !== cred[id]);
  if (changed || gainsCapabilities(old, cred)) {
    task.group.dumpable = false;
    task.parentDeathSignal = 0;
  }
  task.cred = cred;
}

/** cap_emulate_setxuid: capabilities follow root's uid as it comes and goes. */
export function fixCapabilities(old: Cred, cred: Cred): Cred {
  if (old.securebits & SECBIT_NO_SETUID_FIXUP) return cred;
  const root = old.userNamespace.uids.toKernel(0);
  const hasRoot = ({ uid, euid, suid }: Cred): boolean =>
    [uid, euid, suid].some((id) => id === root);
  let { permitted, effective, ambient } = cred;
  if (hasRoot(old) && !hasRoot(cred)) {
    if (!(old.securebits & SECBIT_KEEP_CAPS)) permitted = effective = 0n;
    ambient = 0n;
  }
  if ((old.euid === root) !== (cred.euid === root)) effective = cred.euid === root ? permitted : 0n;
  return { ...cred, permitted, effective, ambient };
}

/** The same for setfsuid, which moves only the capabilities over files. */
export function fixFileCapabilities(old: Cred, cred: Cred): Cred {
  const root = old.userNamespace.uids.toKernel(0);
  const isRoot = cred.fsuid === root;
  if (old.securebits & SECBIT_NO_SETUID_FIXUP || isRoot === (old.fsuid === root)) return cred;
  const { effective, permitted } = cred;
  return {
    ...cred,
    effective: isRoot ? effective | (permitted & CAP_FS_SET) : effective & ~CAP_FS_SET,
  };
}

const CAP_FS_SET = capSet([
  'CAP_CHOWN',
  'CAP_MKNOD',
  'CAP_DAC_OVERRIDE',
  'CAP_DAC_READ_SEARCH',
  'CAP_FOWNER',
  'CAP_FSETID',
  'CAP_MAC_OVERRIDE',
  'CAP_LINUX_IMMUTABLE',
]);

/** The opposite of cred_cap_issubset. A user namespace of one's own making is no gain. */
function gainsCapabilities(old: Cred, cred: Cred): boolean {
  if (old.userNamespace === cred.userNamespace) return (cred.permitted & ~old.permitted) !== 0n;
  for (let ns = cred.userNamespace; ns.parent; ns = ns.parent) {
    if (ns.parent === old.userNamespace && ns.owner === old.euid) return false;
  }
  return true;
}
