/** poll and select. */
import * as poll from '../../../abi/constants/poll.js';
import { RLIMIT_NOFILE } from '../../../abi/constants/process.js';
import type { Errno } from '../../../abi/errno.js';
import { READABLE, readiness, WRITABLE, type Waiting } from '../../poll/readiness.js';
import { memberOf } from '../../sched/clock.js';
import { itemsOf, numberOf, UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';
import { MASK_CAVEAT, milliseconds, poller, timespec, timeval, withMask } from './timeout.js';

export const selectRows = defineRows('polling', {
  poll: { args: ['in', 'size', 'int'], handler: poller(milliseconds(2), preparePoll) },
  ppoll: {
    args: ['in', 'size', 'in', 'in', 'size'],
    caveat: MASK_CAVEAT,
    handler: poller(withMask(3, timespec(2)), preparePoll),
  },
  select: { args: ['int', 'in', 'in', 'in', 'in'], handler: poller(timeval(4), prepareSelect) },
  pselect6: {
    args: ['int', 'in', 'in', 'in', 'in', 'in'],
    caveat: 'The signal mask is ignored.',
    handler: poller(timespec(4), prepareSelect),
  },
});

interface Interest {
  readonly fd: number;
  readonly events: number;
}

/** What counts for select's three sets: reading, writing and exceptions. */
const SELECT_EVENTS = [
  READABLE | poll.POLLRDBAND | poll.POLLHUP | poll.POLLERR,
  WRITABLE | poll.POLLWRBAND | poll.POLLERR,
  poll.POLLPRI,
];

/** NR_OPEN_DEFAULT: select does not look past the end of the table, which starts at this size. */
const FIRST_TABLE_SIZE = 64;

/** Its output is the entries that are ready, as strace prints them. */
function preparePoll(call: Call): Waiting | Errno {
  const count = call.uint(1);
  if (count > call.task.rlimit(RLIMIT_NOFILE)) return 'EINVAL';
  if (count > 0 && call.isNull(0)) return 'EFAULT';
  const interests = (itemsOf(call.arg(0)) ?? []).slice(0, count).map((item) => ({
    fd: memberOf(item, 'fd', 0) | 0,
    events: memberOf(item, 'events', 1) | poll.POLLERR | poll.POLLHUP | poll.POLLNVAL,
  }));
  return waitingFor(call, interests, (ready) => {
    const entries = ready.map(({ interest, events }) => ({ fd: interest.fd, revents: events }));
    if (!call.isNull(0)) call.output(0, entries);
  });
}

function prepareSelect(call: Call): Waiting | Errno {
  if (call.int(0) < 0) return 'EINVAL';
  const { descriptors } = call.task.files;
  const highest = [...descriptors.keys()].reduce((most, fd) => Math.max(most, fd), 0);
  const limit = Math.min(
    call.int(0),
    Math.max(FIRST_TABLE_SIZE, 2 ** Math.ceil(Math.log2(highest + 1))),
  );
  const sets = SELECT_EVENTS.map((events, set) =>
    [...new Set(itemsOf(call.arg(set + 1))?.map(numberOf))]
      .filter((fd) => fd < limit)
      .sort((a, b) => a - b)
      .map((fd) => ({ fd, events: events | poll.POLLNVAL })),
  );
  if (sets.flat().some(({ fd }) => !descriptors.has(fd))) return 'EBADF';
  return waitingFor(call, sets.flat(), (ready) => {
    const found = new Set(ready.map(({ interest }) => interest));
    for (const [set, interests] of sets.entries()) {
      const fds = interests.filter((each) => found.has(each)).map(({ fd }) => fd);
      if (!call.isNull(set + 1)) call.output(set + 1, fds);
    }
  });
}

function waitingFor(
  { task }: Call,
  interests: readonly Interest[],
  report: (ready: { interest: Interest; events: number }[]) => void,
): Waiting {
  const eventsOf = ({ fd, events }: Interest): number | undefined => {
    const file = task.files.get(fd);
    const state = file ? readiness(task, file) : fd < 0 ? 0 : poll.POLLNVAL;
    return state === undefined ? undefined : state & events;
  };
  return {
    files: interests.flatMap(({ fd }) => task.files.get(fd) ?? []),
    isReady: () => interests.some((interest) => eventsOf(interest) !== 0),
    finish(): Outcome {
      const ready = [];
      for (const interest of interests) {
        const events = eventsOf(interest);
        if (events === undefined) return UNMODELLED;
        if (events) ready.push({ interest, events });
      }
      report(ready);
      return ready.length;
    },
  };
}
