/** Supplementary groups. */
import { NGROUPS_MAX } from '../../../abi/constants/fs.js';
import { nsCapable } from '../../cred/capable.js';
import { itemsOf, numberOf, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const groupRows = defineRows('credentials', {
  getgroups: { args: ['size', 'out'], handler: sysGetgroups },
  setgroups: { args: ['size', 'in'], capabilities: ['CAP_SETGID'], handler: sysSetgroups },
});

function sysGetgroups(call: Call): Outcome {
  const { groups, userNamespace } = call.task.cred;
  const room = call.int(0);
  if (room === 0) return groups.length;
  if (room < groups.length) return 'EINVAL';
  if (groups.length > 0 && call.isNull(1)) return 'EFAULT';
  call.output(
    1,
    groups.map((gid) => userNamespace.gids.show(gid)),
  );
  return groups.length;
}

function sysSetgroups(call: Call): Outcome {
  const { task } = call;
  const ns = task.cred.userNamespace;
  if (!nsCapable(task, ns, 'CAP_SETGID')) return 'EPERM';
  if (ns.gids.extents.length === 0 || !ns.setgroupsAllowed) return 'EPERM';
  const length = call.uint(0);
  if (length > NGROUPS_MAX) return 'EINVAL';
  if (length > 0 && call.isNull(1)) return 'EFAULT';
  const given = itemsOf(call.arg(1));
  const groups = Array.from({ length }, (_, n) => ns.gids.toKernel(numberOf(given?.[n]) >>> 0));
  if (!groups.every((gid) => gid !== undefined)) return 'EINVAL';
  task.cred = { ...task.cred, groups: groups.sort((a, b) => a - b) };
  return 0;
}
