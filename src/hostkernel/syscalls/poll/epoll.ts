/** The epoll calls. */
import * as poll from '../../../abi/constants/poll.js';
import type { Errno } from '../../../abi/errno.js';
import type { OpenFile } from '../../fs/open-file.js';
import { Epoll } from '../../poll/epoll.js';
import { installEventFile } from '../../poll/event-file.js';
import type { Waiting } from '../../poll/readiness.js';
import { memberOf } from '../../sched/clock.js';
import { fieldOf, ulongOf, UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { MASK_CAVEAT, milliseconds, poller, timespec, withMask } from './timeout.js';

const caveat =
  'Files are reported in the order in which they were added. Whether an edge-triggered file that was never seen idle has a new edge is not modelled.';

export const epollRows = defineRows('polling', {
  epoll_create: {
    args: ['size'],
    handler: (call) => (call.int(0) > 0 ? create(call, 0) : 'EINVAL'),
  },
  epoll_create1: { args: ['flags'], handler: (call) => create(call, call.int(0)) },
  epoll_ctl: { args: ['fd', 'int', 'fd', 'in'], handler: sysEpollCtl },
  epoll_wait: {
    args: ['fd', 'out', 'size', 'int'],
    caveat,
    handler: poller(milliseconds(3), prepareWait),
  },
  epoll_pwait: {
    args: ['fd', 'out', 'size', 'int', 'in', 'size'],
    caveat: `${caveat} ${MASK_CAVEAT}`,
    handler: poller(withMask(4, milliseconds(3)), prepareWait),
  },
  epoll_pwait2: {
    args: ['fd', 'out', 'size', 'in', 'in', 'size'],
    caveat: `${caveat} ${MASK_CAVEAT}`,
    handler: poller(withMask(4, timespec(3)), prepareWait),
  },
});

const EP_MAX_NESTS = 4;
const EP_MAX_EVENTS = Math.floor((2 ** 31 - 1) / 12);
const ALWAYS_REPORTED = poll.EPOLLERR | poll.EPOLLHUP;
const EXCLUSIVE_OK =
  poll.EPOLLIN |
  poll.EPOLLOUT |
  ALWAYS_REPORTED |
  poll.EPOLLWAKEUP |
  poll.EPOLLET |
  poll.EPOLLEXCLUSIVE;

function create({ task }: Call, flags: number): Outcome {
  if (flags & ~poll.EPOLL_CLOEXEC) return 'EINVAL';
  return installEventFile(task, '[eventpoll]', new Epoll(), flags);
}

/** do_epoll_ctl */
function sysEpollCtl(call: Call): Outcome {
  const [operation, fd] = [call.int(1), call.int(2)];
  if (operation !== poll.EPOLL_CTL_DEL && call.isNull(3)) return 'EFAULT';
  const epoll = call.task.files.get(call.int(0))?.ops;
  const file = call.task.files.get(fd);
  if (!epoll || !file) return 'EBADF';
  // Some of the files that the kernel makes up can be polled, and some cannot.
  if (!file.ops.poll) return file.inode.pseudo && file.inode.isRegular ? UNMODELLED : 'EPERM';
  if (!(epoll instanceof Epoll) || epoll === file.ops) return 'EINVAL';
  const item = epoll.items.find((each) => each.file === file && each.fd === fd);
  if (operation === poll.EPOLL_CTL_DEL) {
    epoll.items = epoll.items.filter((each) => each !== item);
    return item ? 0 : 'ENOENT';
  }
  const events = memberOf(call.arg(3), 'events', 0) | ALWAYS_REPORTED;
  const setting = { events, data: dataOf(call), spent: false };
  if (operation === poll.EPOLL_CTL_ADD) {
    const refusal = mayAdd(epoll, file, events) ?? (item && 'EEXIST');
    if (!refusal) epoll.items.push({ file, fd, ...setting });
    return refusal ?? 0;
  }
  if (operation !== poll.EPOLL_CTL_MOD || (events | (item?.events ?? 0)) & poll.EPOLLEXCLUSIVE) {
    return 'EINVAL';
  }
  if (item) Object.assign(item, setting);
  return item ? 0 : 'ENOENT';
}

function mayAdd(epoll: Epoll, { ops }: OpenFile, events: number): Errno | undefined {
  const isNested = ops instanceof Epoll;
  if (events & poll.EPOLLEXCLUSIVE && (isNested || events & ~EXCLUSIVE_OK)) return 'EINVAL';
  return isNested && ops.depthAvoiding(epoll) >= EP_MAX_NESTS ? 'ELOOP' : undefined;
}

/** The union is `data={u32=3, u64=3}` to strace, and in older versions has no name. */
function dataOf(call: Call): bigint {
  const data = fieldOf(call.arg(3), 'data') ?? fieldOf(call.arg(3), '1');
  return ulongOf(['u64', 'u32', 'fd'].map((name) => fieldOf(data, name)).find(Boolean) ?? data);
}

function prepareWait(call: Call): Waiting | Errno {
  const { task } = call;
  const room = call.int(2);
  if (room <= 0 || room > EP_MAX_EVENTS) return 'EINVAL';
  const file = task.files.get(call.int(0));
  if (!file) return 'EBADF';
  const epoll = file.ops;
  if (!(epoll instanceof Epoll)) return 'EINVAL';
  return {
    files: [file],
    isReady: () => epoll.poll(task) !== 0,
    finish(): Outcome {
      const found = epoll.pending(task)?.slice(0, room);
      if (!found) return UNMODELLED;
      if (found.length > 0 && call.isNull(1)) return 'EFAULT';
      for (const { item } of found) epoll.reported(item);
      call.output(
        1,
        found.map(({ item, events }) => ({ events, data: { u64: item.data } })),
      );
      return found.length;
    },
  };
}
