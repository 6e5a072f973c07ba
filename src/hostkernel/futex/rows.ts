/** The futex syscall. It reads the timeout, and leaves the rest to the hookable do_futex. */
import {
  FUTEX_CLOCK_REALTIME,
  FUTEX_CMD_MASK,
  FUTEX_WAIT,
  FUTEX_WAIT_BITSET,
} from '../../abi/constants/futex.js';
import { isErrno } from '../../abi/errno.js';
import { delayUntil, monotonicNs, readTimespec, realtimeNs } from '../sched/clock.js';
import type { Call, Outcome } from '../syscalls/call.js';
import { defineRows } from '../syscalls/row.js';

export const futexRows = defineRows('ipc', {
  futex: {
    args: ['pointer', 'flags', 'int', 'pointer', 'pointer', 'int'],
    caveat: 'Priority-inheriting futexes are not modelled.',
    handler: futex,
  },
});

function futex(call: Call): Outcome {
  const { kernel } = call;
  const op = call.int(1);
  const command = op & FUTEX_CMD_MASK;
  const timed = (command === FUTEX_WAIT || command === FUTEX_WAIT_BITSET) && !call.isNull(3);
  if (!timed) return kernel.text.do_futex(call, undefined);
  const time = readTimespec(call.arg(3));
  if (isErrno(time)) return time;
  // Only FUTEX_WAIT takes its time as relative.
  const clock = op & FUTEX_CLOCK_REALTIME ? realtimeNs : monotonicNs;
  return kernel.text.do_futex(call, delayUntil(time, command === FUTEX_WAIT ? 0n : clock(kernel)));
}
