/** Reading and setting resource limits. */
import { RLIMIT_NOFILE } from '../../../abi/constants/process.js';
import { capable, nsCapable } from '../../cred/capable.js';
import { hasOnlyIds } from '../../cred/cred.js';
import { findTask } from '../../task/pid-namespace.js';
import type { Rlimit } from '../../task/rlimits.js';
import type { Task } from '../../task/task.js';
import { fieldOf, ulongOf, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';

const capabilities = ['CAP_SYS_RESOURCE'] as const;

export const limitRows = defineRows('processes', {
  getrlimit: { args: ['int', 'out'], handler: sysGetrlimit },
  setrlimit: {
    args: ['int', 'in'],
    capabilities,
    handler: (call) =>
      call.isNull(1) ? 'EFAULT' : setLimit(call.task, call.task, call.uint(0), limitArg(call, 1)),
  },
  prlimit64: { args: ['pid', 'int', 'in', 'out'], capabilities, handler: sysPrlimit },
});

function sysGetrlimit(call: Call): Outcome {
  const limit = call.task.group.rlimits[call.uint(0)];
  if (!limit) return 'EINVAL';
  return call.isNull(1) ? 'EFAULT' : putLimit(call, 1, limit);
}

function sysPrlimit(call: Call): Outcome {
  const { task } = call;
  const target = findTask(task, call.int(0));
  if (!target) return 'ESRCH';
  const own = target === task || hasOnlyIds(target.cred, task.cred.uid, task.cred.gid);
  if (!own && !nsCapable(task, target.cred.userNamespace, 'CAP_SYS_RESOURCE')) return 'EPERM';
  const old = target.group.rlimits[call.uint(1)];
  if (!old) return 'EINVAL';
  const refusal = call.isNull(2) ? 0 : setLimit(task, target, call.uint(1), limitArg(call, 2));
  return refusal || call.isNull(3) ? refusal : putLimit(call, 3, old);
}

/** do_prlimit. Raising a hard limit takes privilege over the whole host. */
function setLimit(task: Task, { group }: Task, resource: number, limit: Rlimit): Outcome {
  const old = group.rlimits[resource];
  if (!old || limit.soft > limit.hard) return 'EINVAL';
  if (resource === RLIMIT_NOFILE && limit.hard > task.kernel.sysctls.integer('fs.nr_open')) {
    return 'EPERM';
  }
  if (limit.hard > old.hard && !capable(task, 'CAP_SYS_RESOURCE')) return 'EPERM';
  group.rlimits[resource] = limit;
  return 0;
}

function limitArg(call: Call, index: number): Rlimit {
  const value = call.arg(index);
  return { soft: ulongOf(fieldOf(value, 'rlim_cur')), hard: ulongOf(fieldOf(value, 'rlim_max')) };
}

function putLimit(call: Call, index: number, { soft, hard }: Rlimit): 0 {
  call.output(index, { rlim_cur: soft, rlim_max: hard });
  return 0;
}
