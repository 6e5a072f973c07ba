/** The ioctl requests that take a capability. */
import type { Capability } from '../../../abi/capabilities.js';
import { FS_APPEND_FL, FS_IMMUTABLE_FL } from '../../../abi/constants/fs.js';
import * as io from '../../../abi/constants/ioctl.js';
import { itemsOf } from '../../syscalls/call.js';
import { checkOwner } from '../files/permission.js';
import { placeOfFd } from '../files/place.js';
import { flagsIn, type Step } from '../step.js';

const NET_ADMIN = [
  ...[io.SIOCADDRT, io.SIOCDELRT, io.SIOCSIFFLAGS, io.SIOCSIFADDR, io.SIOCSIFDSTADDR],
  ...[io.SIOCSIFBRDADDR, io.SIOCSIFNETMASK, io.SIOCSIFMETRIC, io.SIOCSIFMTU, io.SIOCSIFNAME],
  ...[io.SIOCSIFHWADDR, io.SIOCDIFADDR, io.SIOCSIFTXQLEN, io.SIOCDARP, io.SIOCSARP, io.SIOCSIFMAP],
  ...[io.SIOCBRADDBR, io.SIOCBRDELBR, io.SIOCBRADDIF, io.SIOCBRDELIF, io.SIOCGSKNS],
];

const SYS_ADMIN = [
  ...[io.TIOCCONS, io.TIOCVHANGUP, io.TIOCSLCKTRMIOS, io.FIFREEZE, io.FITHAW, io.FITRIM],
  ...[io.BLKROSET, io.BLKRRPART, io.BLKFLSBUF, io.FS_IOC_SETFSLABEL],
  ...[io.RNDADDTOENTCNT, io.RNDADDENTROPY, io.RNDZAPENTCNT, io.RNDCLEARPOOL, io.RNDRESEEDCRNG],
];

const PRIVILEGED = new Map<number, Capability>([
  ...NET_ADMIN.map((request) => [request, 'CAP_NET_ADMIN'] as const),
  ...SYS_ADMIN.map((request) => [request, 'CAP_SYS_ADMIN'] as const),
  [io.FIBMAP, 'CAP_SYS_RAWIO'],
]);

export function checkIoctl(step: Step): void {
  const request = step.int(1) ?? step.flags(1);
  const capability = PRIVILEGED.get(request >>> 0);
  if (capability) step.need(capability, 'makes a privileged ioctl request');
  if (request === io.TUNSETIFF) {
    step.suspect('CAP_NET_ADMIN', 'attaches to a tunnel device, which it may have to create');
  } else if (request === io.FS_IOC_SETFLAGS) {
    checkOwner(step, placeOfFd(step, 0).file, 'sets the flags of');
    if (flagsIn(itemsOf(step.arg(2))?.[0]) & (FS_IMMUTABLE_FL | FS_APPEND_FL)) {
      step.suspect('CAP_LINUX_IMMUTABLE', 'makes a file immutable or append-only');
    }
  }
}
