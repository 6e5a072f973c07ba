/** The names in a UTS namespace. */
import { decodeBytes } from '../../../abi/bytes.js';
import { PER_LINUX32, PER_MASK } from '../../../abi/constants/process.js';
import { nsCapable } from '../../cred/capable.js';
import { UTS, UTS_LENGTH } from '../../task/version.js';
import type { Call, Outcome } from '../call.js';
import { defineRows, type RowSpec } from '../row.js';

export const utsRows = defineRows('namespaces', {
  uname: { args: ['out'], handler: sysUname },
  sethostname: setter('hostname'),
  setdomainname: setter('domainname'),
});

function sysUname(call: Call): Outcome {
  if (call.isNull(0)) return 'EFAULT';
  const { namespaces, personality } = call.task;
  const { hostname: nodename, domainname } = namespaces.uts;
  const { sysname, release, version } = UTS;
  const machine = (personality & PER_MASK) === PER_LINUX32 ? 'i686' : UTS.machine;
  call.output(0, { sysname, nodename, release, version, machine, domainname });
  return 0;
}

function setter(field: 'hostname' | 'domainname'): RowSpec {
  return {
    args: ['string', 'size'],
    capabilities: ['CAP_SYS_ADMIN'],
    handler(call) {
      const { uts } = call.task.namespaces;
      if (!nsCapable(call.task, uts.userNamespace, 'CAP_SYS_ADMIN')) return 'EPERM';
      if (call.uint(1) > UTS_LENGTH) return 'EINVAL';
      const bytes = call.bytes(0, call.uint(1));
      if (!bytes) return 'EFAULT';
      uts[field] = decodeBytes(bytes).replace(/\0[^]*/, '');
      return 0;
    },
  };
}
