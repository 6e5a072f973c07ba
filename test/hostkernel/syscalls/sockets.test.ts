/** Expected results are from unix(7) and ip(7), and from the same calls made on Linux's loopback. */
import { describe, expect, it } from 'vitest';
import { runScript } from '../../support/container.js';
import { PRIVILEGED } from '../../support/privileged.js';

const v4 = (port: number, host = '127.0.0.1') =>
  `{sa_family=AF_INET, sin_port=htons(${port}), sin_addr=inet_addr("${host}")}, 16`;
const v6 = (port: number, host: string) =>
  `{sa_family=AF_INET6, sin6_port=htons(${port}), inet_pton(AF_INET6, "${host}", &sin6_addr)}, 28`;
const unix = (path: string) => `{sa_family=AF_UNIX, sun_path="${path}"}, 110`;
const TCP = 'socket(AF_INET, SOCK_STREAM, 0)';
const UDP = 'socket(AF_INET, SOCK_DGRAM, 0)';
const CONNECTED = `
  ${TCP} = 3
  bind(3, ${v4(2000, '0.0.0.0')}) = 0
  listen(3, 5) = 0
  ${TCP} = 4
  connect(4, ${v4(2000)}) = 0
  accept(3, NULL, NULL) = 5`;

it('makes only the kinds of socket that there are', () => {
  runScript(`
    socket(99, SOCK_STREAM, 0) = -1 EAFNOSUPPORT
    socket(AF_INET, 11, 0) = -1 EINVAL
    socket(AF_INET, SOCK_RDM, 0) = -1 ESOCKTNOSUPPORT
    socket(AF_INET, SOCK_STREAM, IPPROTO_UDP) = -1 EPROTONOSUPPORT
    socket(AF_INET, SOCK_DGRAM, IPPROTO_ICMP) = -1 EACCES
    socket(AF_UNIX, SOCK_STREAM, 6) = -1 EPROTONOSUPPORT
    socketpair(AF_INET, SOCK_STREAM, 0, []) = -1 EOPNOTSUPP
    socket(AF_PACKET, SOCK_RAW, 0) = 3
    listen(0, 1) = -1 ENOTSOCK
    setuid(5) = 0
    socket(AF_PACKET, SOCK_RAW, 0) = -1 EPERM
    socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE) = 4`);
});

it("goes by the namespace's sysctls for low ports and ping", () => {
  const sysctls = {
    'net.ipv4.ip_unprivileged_port_start': 80,
    'net.ipv4.ping_group_range': '0 2147483647',
  };
  runScript(
    `${TCP} = 3
    bind(3, ${v4(79)}) = -1 EACCES
    bind(3, ${v4(80)}) = 0
    socket(AF_INET, SOCK_DGRAM, IPPROTO_ICMP) = 4`,
    { sysctls, process: { user: { uid: 5, gid: 5 } } },
  );
});

it('asks for privilege to set some options', () => {
  const calls = runScript(`
    ${UDP} = 3
    setsockopt(3, SOL_SOCKET, SO_MARK, [1], 4) = 0
    setsockopt(3, SOL_SOCKET, SO_RCVBUFFORCE, [1], 4) = -1 EPERM
    setsockopt(3, SOL_SOCKET, SO_DEBUG, [1], 4) = -1 EACCES
    setsockopt(3, SOL_TCP, TCP_NODELAY, [1], 4) = -1 ENOPROTOOPT
    setuid(5) = 0
    setsockopt(3, SOL_SOCKET, SO_PRIORITY, [6], 4) = 0
    setsockopt(3, SOL_SOCKET, SO_PRIORITY, [7], 4) = -1 EPERM
    setsockopt(3, SOL_SOCKET, SO_SNDBUF, [10000], 4) = 0
    getsockopt(3, SOL_SOCKET, SO_SNDBUF, [0], [4]) = 0`);
  expect(calls.at(-1)?.out).toEqual({ 3: [20000] });
});

describe('TCP and UDP', () => {
  it('gives a port to one socket', () => {
    runScript(`${CONNECTED}
      bind(3, ${v4(2001)}) = -1 EINVAL
      ${TCP} = 6
      bind(6, ${v4(2001, '10.1.1.1')}) = -1 EADDRNOTAVAIL
      bind(6, ${v4(2000)}) = -1 EADDRINUSE
      socket(AF_INET6, SOCK_STREAM, 0) = 7
      bind(7, ${v6(2000, '::')}) = -1 EADDRINUSE
      setsockopt(7, SOL_IPV6, IPV6_V6ONLY, [1], 4) = 0
      bind(7, ${v6(2000, '0:0::0')}) = 0
      ${UDP} = 8
      bind(8, ${v4(2000)}) = 0`);
  });

  it('carries a stream, and learns of a close from the next write', () => {
    const calls = runScript(`${CONNECTED}
      write(4, "hel", 3) = 3
      sendmsg(4, {msg_name=NULL, msg_iov=[{iov_base="lo", iov_len=2}], msg_iovlen=1}, 0) = 2
      recvfrom(5, "", 4, MSG_PEEK, NULL, NULL) = 4
      read(5, "", 99) = 5
      close(5) = 0
      write(4, "x", 1) = 1
      write(4, "x", 1) = -1 EPIPE
      read(4, "", 1) = 0
      shutdown(4, SHUT_RDWR) = -1 ENOTCONN
      getpeername(4, {}, [16]) = -1 ENOTCONN`);
    expect(calls.flatMap(({ data }) => data ?? [])).toEqual(['hell', 'hello']);
  });

  it('resets a connection that is closed with data unread', () => {
    runScript(`${CONNECTED}
      write(4, "x", 1) = 1
      close(5) = 0
      read(4, "", 1) = -1 ECONNRESET
      read(4, "", 1) = 0
      write(4, "x", 1) = -1 EPIPE`);
  });

  it('gives a non-blocking connect its result at the next try', () => {
    runScript(`${CONNECTED}
      socket(AF_INET, SOCK_STREAM|SOCK_NONBLOCK, 0) = 6
      connect(6, ${v4(80, '192.0.2.1')}) = -1 ENETUNREACH
      connect(6, ${v4(2001)}) = -1 EINPROGRESS
      connect(6, ${v4(2001)}) = -1 ECONNREFUSED
      connect(6, ${v4(2000)}) = -1 EINPROGRESS
      connect(6, ${v4(2000)}) = 0
      connect(6, ${v4(2000)}) = -1 EISCONN`);
  });

  it('keeps datagrams whole, and tells a connected sender that nobody listens', () => {
    runScript(`
      ${UDP} = 3
      ${UDP} = 4
      write(4, "x", 1) = -1 EDESTADDRREQ
      connect(4, ${v4(2000)}) = 0
      write(4, "x", 1) = 1
      write(4, "x", 1) = -1 ECONNREFUSED
      bind(3, ${v4(2000)}) = 0
      write(4, "abc", 3) = 3
      read(3, "", 2) = 2
      recvfrom(3, "", 2, MSG_DONTWAIT, NULL, NULL) = -1 EAGAIN`);
  });

  it('has no route in a new network namespace', () => {
    runScript(
      `unshare(CLONE_NEWNET) = 0\n${TCP} = 3\nconnect(3, ${v4(2000)}) = -1 ENETUNREACH`,
      PRIVILEGED,
    );
  });
});

describe('Unix sockets', () => {
  it('are reached through their file, by those who may write to it', () => {
    const calls = runScript(
      `socket(AF_UNIX, SOCK_STREAM, 0) = 3
      socket(AF_UNIX, SOCK_STREAM, 0) = 4
      socket(AF_UNIX, SOCK_DGRAM, 0) = 5
      listen(3, 1) = -1 EINVAL
      connect(4, ${unix('/tmp/s')}) = -1 ENOENT
      bind(3, ${unix('/tmp/s')}) = 0
      bind(4, ${unix('/tmp/s')}) = -1 EADDRINUSE
      connect(4, ${unix('/tmp/s')}) = -1 ECONNREFUSED
      connect(5, ${unix('/tmp/s')}) = -1 EPROTOTYPE
      listen(3, 1) = 0
      fork() = 2
      [pid 2] setuid(5) = 0
      [pid 2] connect(4, ${unix('/tmp/s')}) = -1 EACCES
      chmod("/tmp/s", 0777) = 0
      accept(3, NULL, NULL) = 6
      [pid 2] connect(4, ${unix('/tmp/s')}) = 0
      getsockopt(6, SOL_SOCKET, SO_PEERCRED, {}, [12]) = 0`,
      PRIVILEGED,
    );
    expect(calls.at(-1)?.out).toEqual({ 3: { pid: 2, uid: 5, gid: 0 } });
  });

  it.each([
    ['SOCK_STREAM', ['-1 EPIPE', '-1 EPIPE', '1', '-1 ECONNRESET', '0']],
    ['SOCK_SEQPACKET', ['-1 ECONNRESET', '-1 EPIPE', '1', '0', '0']],
    ['SOCK_DGRAM', ['-1 ECONNREFUSED', '-1 ENOTCONN', '-1 EAGAIN', '-1 EAGAIN', '-1 EAGAIN']],
  ])('of type %s lose a peer that had data unread', (type, results) => {
    const calls = results.map((result, n) => `${n < 2 ? 'write' : 'read'}(3, "x", 1) = ${result}`);
    runScript(`
      socketpair(AF_UNIX, ${type}|SOCK_NONBLOCK, 0, []) = 0
      write(3, "a", 1) = 1
      write(4, "b", 1) = 1
      close(4) = 0
      ${calls.join('\n')}`);
  });
});
