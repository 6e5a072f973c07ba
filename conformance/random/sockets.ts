/** Random calls on sockets that never block, with addresses on the container's own loopback. */
import { times, type Dice, type Move } from './dice.js';

type Address = (dice: Dice) => string;
type InetFamily = 'AF_INET' | 'AF_INET6';

const fd = (d: Dice): string => d.word('3 3 4 4 5 6');
const option = (d: Dice): string =>
  `SOL_SOCKET, ${d.word('SO_REUSEADDR SO_REUSEADDR SO_KEEPALIVE SO_TYPE SO_ERROR SO_ACCEPTCONN')}`;

export function unixScript(dice: Dice, length: number): string[] {
  const address: Address = (d) =>
    `{sa_family=AF_UNIX, sun_path=${d.word('"/tmp/a" "/tmp/a" "/srv/open/b" @"c" @"c" "/tmp/theirs"')}}, 110`;
  return inRounds(length, () => {
    const type = (d: Dice): string =>
      `SOCK_${d.word('STREAM STREAM DGRAM SEQPACKET')}|SOCK_NONBLOCK`;
    const moves = [
      ...namingMoves(address, (d) => `socket(AF_UNIX, ${type(d)}, 0)`),
      ...talkingMoves(address),
      (d: Dice) => `socketpair(AF_UNIX, ${type(d)}, 0, [])`,
    ];
    const start = meet(`socket(AF_UNIX, ${type(dice)}, 0)`, address(dice));
    return ['unlink("/tmp/a")', ...start, ...dice.script(moves, 25)];
  });
}

/** Each round has ports of its own, since those of the last may be in TIME_WAIT. */
export function inetScript(dice: Dice, length: number): string[] {
  return inRounds(length, (round) => {
    const family = dice.pick<InetFamily>(['AF_INET', 'AF_INET6']);
    const first = dice.pick([100, 2000, 2000]) + 2 * round;
    const address: Address = (d) => inetAddress(d, family, first + d.pick([0, 0, 1]));
    const kind = dice.word('udp naming talking both both');
    const socket = `socket(${family}, SOCK_${kind === 'udp' ? 'DGRAM' : 'STREAM'}|SOCK_NONBLOCK, 0)`;
    const moves = [
      ...(kind === 'talking' ? [] : namingMoves(address, () => socket)),
      ...(kind === 'naming' ? [] : talkingMoves(address)),
    ];
    const lines = [...meet(socket, address(dice)), ...dice.script(moves, 20)];
    return kind === 'udp' ? lines : lines.flatMap(withoutNagle);
  });
}

/** Every kind of socket that needs no module, which is what network rules and CAP_NET_RAW decide on. */
export const SOCKET_KIND_MOVES: readonly Move[] = [
  (d) => {
    const kind = d.word(`AF_UNIX,SOCK_STREAM,0 AF_UNIX,SOCK_DGRAM,0 AF_INET,SOCK_STREAM,0
      AF_INET,SOCK_DGRAM,0 AF_INET,SOCK_RAW,1 AF_INET6,SOCK_STREAM,0 AF_INET6,SOCK_DGRAM,0
      AF_NETLINK,SOCK_RAW,0 AF_PACKET,SOCK_RAW,0 AF_PACKET,SOCK_DGRAM,0`);
    return `close(3)\nsocket(${kind.replaceAll(',', ', ')})\nclose(3)`;
  },
];

/** Nagle's algorithm holds a small write back for a timer, so what a read gets would be a race. */
function withoutNagle(line: string): string[] {
  const socket = /^(?:connect|listen)\((\d+)/.exec(line)?.[1];
  return socket ? [`setsockopt(${socket}, SOL_TCP, TCP_NODELAY, [1], 4)`, line] : [line];
}

function inRounds(length: number, play: (round: number) => string[]): string[] {
  const lines: string[] = [];
  for (let round = 0; lines.length < length; round++) {
    lines.push(...play(round), 'close_range(3, 1000, 0)');
  }
  return lines;
}

/** A server and a client that will most likely find each other. */
function meet(socket: string, address: string): string[] {
  return [socket, socket, `bind(3, ${address})`, 'listen(3, 8)', `connect(4, ${address})`];
}

function inetAddress(d: Dice, family: InetFamily, port: number): string {
  return family === 'AF_INET'
    ? `{sa_family=AF_INET, sin_port=htons(${port}), sin_addr=inet_addr("${d.word('127.0.0.1 127.0.0.1 0.0.0.0')}")}, 16`
    : `{sa_family=AF_INET6, sin6_port=htons(${port}), inet_pton(AF_INET6, "${d.word('::1 ::')}", &sin6_addr)}, 28`;
}

const EITHER_MOVES: readonly Move[] = [
  ...times(2, (d) => `accept4(${d.word('3 3 3 4')}, {}, [128], SOCK_NONBLOCK)`),
  (d) => `${d.word('getsockname getpeername')}(${fd(d)}, {}, [128])`,
  (d) => `poll([{fd=${fd(d)}, events=POLLIN|POLLOUT|POLLRDHUP}], 1, 0)`,
  (d) => `getsockopt(${fd(d)}, ${option(d)}, [0], [4])`,
];

function namingMoves(address: Address, socket: Move): Move[] {
  return [
    ...EITHER_MOVES,
    ...times(2, socket),
    ...times(2, (d) => `bind(${fd(d)}, ${address(d)})`),
    ...times(2, (d) => `connect(${fd(d)}, ${address(d)})`),
    (d) => `listen(${fd(d)}, 8)`,
    (d) => `setsockopt(${fd(d)}, ${option(d)}, [1], 4)`,
  ];
}

function talkingMoves(address: Address): Move[] {
  return [
    ...EITHER_MOVES,
    ...times(3, (d) => `write(${fd(d)}, "hello", ${d.word('0 2 5 5')})`),
    (d) => `sendto(${fd(d)}, "to", 2, 0, ${address(d)})`,
    ...times(2, (d) => `read(${fd(d)}, "", ${d.word('0 3 64')})`),
    (d) => `recvfrom(${fd(d)}, "", ${d.word('3 64')}, ${d.flags('MSG_PEEK', 0.3)}, NULL, NULL)`,
    (d) => `shutdown(${fd(d)}, ${d.word('SHUT_RD SHUT_WR SHUT_RDWR')})`,
    (d) => `close(${fd(d)})`,
  ];
}
