/** ioctl: the requests that every descriptor takes, and the privilege that some others need. */
import { O_NONBLOCK, S_IFCHR, S_IFSOCK } from '../../../abi/constants/fs.js';
import { FIOCLEX, FIONBIO, FIONCLEX, FIONREAD } from '../../../abi/constants/ioctl.js';
import { nsCapable } from '../../cred/capable.js';
import { PTMX, makedev } from '../../fs/devices.js';
import type { OpenFile } from '../../fs/open-file.js';
import { Pipe } from '../../fs/pipe.js';
import { itemsOf, numberOf, UNMODELLED, type Call, type Outcome } from '../call.js';
import { defineRows } from '../row.js';

export const ioctlRows = defineRows('descriptors', {
  ioctl: {
    args: ['fd', 'int', 'pointer'],
    capabilities: ['CAP_NET_ADMIN'],
    caveat:
      'Only the FIO* requests. Terminals are not modelled, and configuring a network makes its capability check.',
    handler: sysIoctl,
  },
});

/** The SIOCS* requests that change an interface, a route, an ARP entry or a bridge. */
const NET_ADMIN_IOCTLS: ReadonlySet<number> = new Set([
  0x890b, 0x890c, 0x8914, 0x8916, 0x8918, 0x891a, 0x891c, 0x891e, 0x8922, 0x8923, 0x8924, 0x8931,
  0x8932, 0x8943, 0x8953, 0x8955, 0x89a0, 0x89a1, 0x89a2, 0x89a3,
]);

/** The type byte of the terminal requests, TCGETS and TIOCSTI among them. */
const TERMINAL = 0x54;

function sysIoctl(call: Call): Outcome {
  const { task } = call;
  const descriptor = task.files.descriptors.get(call.int(0));
  if (!descriptor || descriptor.file.isPathOnly) return 'EBADF';
  const { file } = descriptor;
  const request = call.uint(1);
  if (request === FIOCLEX || request === FIONCLEX) {
    descriptor.closeOnExec = request === FIOCLEX;
    return 0;
  }
  if (request === FIONBIO) {
    if (call.isNull(2)) return 'EFAULT';
    const on = numberOf(itemsOf(call.arg(2))?.[0]) !== 0;
    file.flags = on ? file.flags | O_NONBLOCK : file.flags & ~O_NONBLOCK;
    return 0;
  }
  if (file.inode.rdev === makedev(...PTMX)) return UNMODELLED;
  const isSocket = file.inode.type === S_IFSOCK;
  if (isSocket && NET_ADMIN_IOCTLS.has(request)) {
    return nsCapable(task, task.namespaces.net.userNamespace, 'CAP_NET_ADMIN')
      ? UNMODELLED
      : 'EPERM';
  }
  if (request === FIONREAD) return isSocket ? UNMODELLED : bytesReady(call, file);
  // Sockets share the numbers of a few terminal requests, and drivers differ in how they refuse.
  const forTerminals = request >>> 8 === TERMINAL && (request & 0xff) < 0x50;
  const hasOwnRequests = isSocket ? (request & 0xff) === 0x11 : isRandomDevice(file);
  return forTerminals && !hasOwnRequests ? 'ENOTTY' : UNMODELLED;
}

function bytesReady(call: Call, { ops, inode, position }: OpenFile): Outcome {
  if (!(ops instanceof Pipe) && !inode.isRegular) return 'ENOTTY';
  if (call.isNull(2)) return 'EFAULT';
  call.output(2, [ops instanceof Pipe ? ops.unread : inode.data.size - Number(position)]);
  return 0;
}

function isRandomDevice({ inode }: OpenFile): boolean {
  return inode.type === S_IFCHR && (inode.rdev === 0x108 || inode.rdev === 0x109);
}
