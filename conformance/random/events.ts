/** Random calls on two epoll instances and the descriptors that they watch. */
import { times, type Dice, type Move } from './dice.js';

/** Descriptors 3 to 9: the instances, a counter, a pipe and a pair of sockets. */
export const EPOLL_SETUP = [
  'epoll_create1(0)',
  'epoll_create1(0)',
  'eventfd2(0, EFD_NONBLOCK)',
  'pipe2([], O_NONBLOCK)',
  'socketpair(AF_UNIX, SOCK_STREAM|SOCK_NONBLOCK, 0, [])',
];

const instance = (d: Dice): string => d.word('3 3 3 4');

export const EPOLL_MOVES: readonly Move[] = [
  ...times(3, (d) => {
    const [operation, fd] = [d.word('ADD ADD MOD DEL'), d.between(3, 9)];
    const events = `${d.flags('EPOLLIN EPOLLOUT EPOLLRDHUP', 0.6)}|${d.flags('EPOLLONESHOT', 0.2)}`;
    return `epoll_ctl(${instance(d)}, EPOLL_CTL_${operation}, ${fd}, {events=${events}, data={u64=${fd}}})`;
  }),
  // The order of the events is not modelled, and so neither is which of them a short list holds.
  ...times(3, (d) => `epoll_wait(${instance(d)}, [], 16, 0) # any bytes`),
  (d) => `write(${d.word('5 7 8 9')}, "\\1", 8)`,
  ...times(2, (d) => `read(${d.word('5 6 8 9')}, "", 64)`),
  (d) => `poll([{fd=${d.between(3, 9)}, events=POLLIN|POLLOUT}], 1, 0)`,
  (d) =>
    d.chance(0.2)
      ? `close_range(3, 9, 0)\n${EPOLL_SETUP.join('\n')}`
      : `shutdown(8, ${d.between(0, 2)})`,
];
