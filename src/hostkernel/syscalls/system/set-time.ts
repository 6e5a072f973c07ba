/** Setting the clock. Only the checks of privilege are made. */
import {
  ADJ_OFFSET_SS_READ,
  CLOCK_REALTIME,
  CLOCK_SGI_CYCLE,
  CLOCK_TAI,
} from '../../../abi/constants/time.js';
import { isErrno } from '../../../abi/errno.js';
import { readTimespec } from '../../sched/clock.js';
import { fieldOf, numberOf, UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { always, needs, sometimes } from './privileged.js';

export const setTimeRows = defineRows('time', {
  settimeofday: always('CAP_SYS_TIME', ['in', 'in'], sysSettimeofday),
  clock_settime: always('CAP_SYS_TIME', ['int', 'in'], sysClockSettime),
  adjtimex: sometimes(['CAP_SYS_TIME'], ['in'], (call) => adjust(call, 0)),
  clock_adjtime: sometimes(['CAP_SYS_TIME'], ['int', 'in'], sysClockAdjtime),
});

function sysSettimeofday(call: Call): Outcome {
  const field = (name: string): number => numberOf(fieldOf(call.arg(0), name));
  if (field('tv_sec') < 0 || field('tv_usec') < 0 || field('tv_usec') >= 1e6) return 'EINVAL';
  return needs(call, 'CAP_SYS_TIME');
}

function sysClockSettime(call: Call): Outcome {
  // Negative ids are the clocks of processes and of devices.
  if (call.int(0) < 0) return UNMODELLED;
  if (call.int(0) !== CLOCK_REALTIME) return 'EINVAL';
  const time = readTimespec(call.arg(1));
  return isErrno(time) ? time : needs(call, 'CAP_SYS_TIME');
}

function sysClockAdjtime(call: Call): Outcome {
  const clock = call.int(0);
  if (clock === CLOCK_REALTIME || call.isNull(1)) return adjust(call, 1);
  if (clock < 0) return UNMODELLED;
  return clock > CLOCK_TAI || clock === CLOCK_SGI_CYCLE ? 'EINVAL' : 'EOPNOTSUPP';
}

/** timekeeping_validate_timex: anyone may read. */
function adjust(call: Call, index: number): Outcome {
  if (call.isNull(index)) return 'EFAULT';
  const modes = numberOf(fieldOf(call.arg(index), 'modes'));
  return modes === 0 || modes === ADJ_OFFSET_SS_READ ? UNMODELLED : needs(call, 'CAP_SYS_TIME');
}
