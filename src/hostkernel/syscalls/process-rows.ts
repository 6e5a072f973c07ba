/** The rows of every call that is not about files, scheduling or memory. */
import { capabilityRows } from './cred/capabilities.js';
import { groupRows } from './cred/groups.js';
import { idRows } from './cred/ids.js';
import { setnsRows } from './namespace/setns.js';
import { unshareRows } from './namespace/unshare.js';
import { utsRows } from './namespace/uts.js';
import { messageRows } from './net/messages.js';
import { optionRows } from './net/options.js';
import { socketRows } from './net/sockets.js';
import { epollRows } from './poll/epoll.js';
import { eventFileRows } from './poll/event-files.js';
import { selectRows } from './poll/select.js';
import { cloneRows } from './process/clone.js';
import { execRows } from './process/exec.js';
import { pidRows } from './process/ids.js';
import { inspectRows } from './process/inspect.js';
import { limitRows } from './process/limits.js';
import { prctlRows } from './process/prctl.js';
import { threadRows } from './process/thread.js';
import { waitRows } from './process/wait.js';
import type { SyscallRow } from './row.js';
import { actionRows } from './signal/actions.js';
import { alarmRows } from './signal/alarm.js';
import { killRows } from './signal/kill.js';
import { pidfdRows } from './signal/pidfd.js';
import { privilegedRows } from './system/privileged.js';
import { randomRows } from './system/random.js';
import { setTimeRows } from './system/set-time.js';
import { absentRows, unmodelledRows } from './system/unmodelled.js';

export const processRows: readonly SyscallRow[] = [
  cloneRows,
  execRows,
  waitRows,
  pidRows,
  limitRows,
  prctlRows,
  inspectRows,
  threadRows,
  idRows,
  groupRows,
  capabilityRows,
  killRows,
  pidfdRows,
  actionRows,
  alarmRows,
  unshareRows,
  setnsRows,
  utsRows,
  socketRows,
  messageRows,
  optionRows,
  selectRows,
  epollRows,
  eventFileRows,
  privilegedRows,
  setTimeRows,
  randomRows,
  unmodelledRows,
  absentRows,
].flat();
