/** capget, capset, and the prctl options that act on capabilities. */
import { CAP_FULL_SET, CAPABILITIES, type CapSet } from '../../../abi/capabilities.js';
import * as abi from '../../../abi/constants/process.js';
import { nsCapable } from '../../cred/capable.js';
import type { Cred } from '../../cred/cred.js';
import { findTask } from '../../task/pid-namespace.js';
import type { Task } from '../../task/task.js';
import { fieldOf, numberOf, ulongOf, type Call, type Handler, type Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const capabilityRows = defineRows('credentials', {
  capget: { args: ['in', 'out'], handler: sysCapget },
  capset: { args: ['in', 'in'], capabilities: ['CAP_SETPCAP'], handler: sysCapset },
});

/** cap_task_prctl, by option. */
export const capabilityPrctls: Readonly<Record<number, Handler>> = {
  [abi.PR_CAPBSET_READ]: (call) => isRaised(call.task.cred.bounding, bitOf(call.ulong(1))),
  [abi.PR_CAPBSET_DROP]: dropBounding,
  [abi.PR_GET_SECUREBITS]: ({ task }) => task.cred.securebits,
  [abi.PR_SET_SECUREBITS]: setSecurebits,
  [abi.PR_GET_KEEPCAPS]: ({ task }) => (task.cred.securebits & abi.SECBIT_KEEP_CAPS ? 1 : 0),
  [abi.PR_SET_KEEPCAPS]: setKeepCaps,
  [abi.PR_CAP_AMBIENT]: changeAmbient,
};

/** The capabilities that each version of the interface has room for. */
const VERSION_MASKS = new Map([
  [abi._LINUX_CAPABILITY_VERSION_1, 0xffff_ffffn],
  [abi._LINUX_CAPABILITY_VERSION_2, CAP_FULL_SET],
  [abi._LINUX_CAPABILITY_VERSION_3, CAP_FULL_SET],
]);

function sysCapget(call: Call): Outcome {
  if (call.isNull(0)) return 'EFAULT';
  const mask = versionMask(call);
  if (call.isNull(1)) return 0;
  const pid = numberOf(fieldOf(call.arg(0), 'pid'));
  if (!mask || pid < 0) return 'EINVAL';
  const cred = findTask(call.task, pid)?.cred;
  if (!cred) return 'ESRCH';
  const { effective, permitted, inheritable } = cred;
  call.output(1, {
    effective: effective & mask,
    permitted: permitted & mask,
    inheritable: inheritable & mask,
  });
  return 0;
}

function sysCapset(call: Call): Outcome {
  const { task } = call;
  if (call.isNull(0)) return 'EFAULT';
  const mask = versionMask(call);
  if (!mask) return 'EINVAL';
  if (findTask(task, numberOf(fieldOf(call.arg(0), 'pid'))) !== task) return 'EPERM';
  if (call.isNull(1)) return 'EFAULT';
  const given = (name: string): CapSet => ulongOf(fieldOf(call.arg(1), name)) & mask;
  const [effective, permitted] = [given('effective'), given('permitted')];
  const inheritable = given('inheritable');
  const old = task.cred;
  const added = inheritable & ~old.inheritable;
  if (added & ~old.permitted && !hasSetpcap(task)) return 'EPERM';
  if (added & ~old.bounding || effective & ~permitted) return 'EPERM';
  if (permitted & ~old.permitted) return 'EPERM';
  const ambient = old.ambient & permitted & inheritable;
  return change(task, { effective, permitted, inheritable, ambient });
}

/** cap_validate_magic. A caller with an unknown version is told the kernel's own. */
function versionMask(call: Call): CapSet | undefined {
  const mask = VERSION_MASKS.get(numberOf(fieldOf(call.arg(0), 'version')));
  if (!mask) call.output(0, { version: abi._LINUX_CAPABILITY_VERSION_3 });
  return mask;
}

function dropBounding(call: Call): Outcome {
  const { task } = call;
  if (!hasSetpcap(task)) return 'EPERM';
  const bit = bitOf(call.ulong(1));
  return bit ? change(task, { bounding: task.cred.bounding & ~bit }) : 'EINVAL';
}

function setSecurebits(call: Call): Outcome {
  const { task } = call;
  if (call.ulong(1) & ~BigInt(abi.SECURE_ALL_BITS | abi.SECURE_ALL_LOCKS)) return 'EPERM';
  const old = task.cred.securebits;
  const securebits = call.int(1);
  // Each lock is the bit above the one that it locks, and cannot itself be cleared.
  const locks = old & abi.SECURE_ALL_LOCKS;
  if ((locks | (locks >> 1)) & (old ^ securebits) || !hasSetpcap(task)) return 'EPERM';
  return change(task, { securebits });
}

function setKeepCaps(call: Call): Outcome {
  const { securebits } = call.task.cred;
  if (call.ulong(1) > 1n) return 'EINVAL';
  if (securebits & abi.SECBIT_KEEP_CAPS_LOCKED) return 'EPERM';
  const keep = call.isNull(1) ? 0 : abi.SECBIT_KEEP_CAPS;
  return change(call.task, { securebits: (securebits & ~abi.SECBIT_KEEP_CAPS) | keep });
}

function changeAmbient(call: Call): Outcome {
  const { task } = call;
  const { ambient, permitted, inheritable, securebits } = task.cred;
  const operation = Number(call.ulong(1));
  if (call.ulong(3) || call.ulong(4)) return 'EINVAL';
  if (operation === abi.PR_CAP_AMBIENT_CLEAR_ALL) {
    return call.ulong(2) ? 'EINVAL' : change(task, { ambient: 0n });
  }
  const bit = bitOf(call.ulong(2));
  if (!bit) return 'EINVAL';
  if (operation === abi.PR_CAP_AMBIENT_IS_SET) return isRaised(ambient, bit);
  if (operation === abi.PR_CAP_AMBIENT_LOWER) return change(task, { ambient: ambient & ~bit });
  if (operation !== abi.PR_CAP_AMBIENT_RAISE) return 'EINVAL';
  const allowed = permitted & inheritable & bit && !(securebits & abi.SECBIT_NO_CAP_AMBIENT_RAISE);
  return allowed ? change(task, { ambient: ambient | bit }) : 'EPERM';
}

/** Undefined for a number that is no capability. */
function bitOf(number: bigint): CapSet | undefined {
  return number < CAPABILITIES.length ? 1n << number : undefined;
}

function isRaised(set: CapSet, bit: CapSet | undefined): Outcome {
  return bit ? Number((set & bit) !== 0n) : 'EINVAL';
}

function hasSetpcap(task: Task): boolean {
  return nsCapable(task, task.cred.userNamespace, 'CAP_SETPCAP');
}

function change(task: Task, changes: Partial<Cred>): 0 {
  task.cred = { ...task.cred, ...changes };
  return 0;
}
