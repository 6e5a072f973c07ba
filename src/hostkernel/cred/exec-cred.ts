/** What execve makes of a task's credentials: cap_bprm_creds_from_file. */
import type { CapSet } from '../../abi/capabilities.js';
import { SECBIT_KEEP_CAPS, SECBIT_NOROOT } from '../../abi/constants/process.js';
import type { Cred } from './cred.js';

/** A program's security.capability attribute. */
export interface FileCapabilities {
  readonly permitted: CapSet;
  readonly inheritable: CapSet;
  readonly effective: boolean;
}

/** The privilege that a program confers: its set-id bits, as ids, and its capabilities. */
export interface ProgramPrivilege {
  readonly setuid?: number;
  readonly setgid?: number;
  readonly capabilities?: FileCapabilities;
}

/** A program that needs its capabilities to work, and would not get them all, is not run. */
export function lacksFileCapabilities(old: Cred, { capabilities }: ProgramPrivilege): boolean {
  if (!capabilities?.effective) return false;
  return (capabilities.permitted & ~fromFile(old, capabilities)) !== 0n;
}

export function credAfterExec(old: Cred, program: ProgramPrivilege, noNewPrivs: boolean): Cred {
  const file = program.capabilities;
  let { setuid: euid = old.euid, setgid: egid = old.egid } = program;
  let permitted = file ? fromFile(old, file) : 0n;
  let raisesEffective = file?.effective ?? false;

  // handle_privileged_root. A set-uid-root program with capabilities of its own gets only those.
  const root = old.userNamespace.uids.toKernel(0);
  if (!(old.securebits & SECBIT_NOROOT) && !(file && old.uid !== root)) {
    if (euid === root || old.uid === root) permitted = old.bounding | old.inheritable;
    raisesEffective ||= euid === root;
  }

  const isSetid = euid !== old.uid || egid !== old.gid;
  if (noNewPrivs && (isSetid || permitted & ~old.permitted)) {
    [euid, egid] = [old.uid, old.gid];
    permitted &= old.permitted;
  }
  const ambient = file || isSetid ? 0n : old.ambient;
  permitted |= ambient;
  return {
    ...old,
    ...{ euid, suid: euid, fsuid: euid, egid, sgid: egid, fsgid: egid },
    ...{ permitted, effective: raisesEffective ? permitted : ambient, ambient },
    securebits: old.securebits & ~SECBIT_KEEP_CAPS,
  };
}

function fromFile(old: Cred, file: FileCapabilities): CapSet {
  return (old.bounding & file.permitted) | (old.inheritable & file.inheritable);
}
