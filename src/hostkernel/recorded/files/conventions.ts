/** What holds of a file in any ordinary container, for when no image says more. */
import { S_IFCHR, S_IFDIR, S_IFLNK } from '../../../abi/constants/fs.js';
import type { Facts } from './known-file.js';

const directory = (mode: number): Facts => ({ type: S_IFDIR, mode, uid: 0, gid: 0, assumed: true });
const link = (target: string): Facts => ({ type: S_IFLNK, target });

/** The first match counts. */
const CONVENTIONS: readonly (readonly [RegExp, Facts])[] = [
  [/^\/(tmp|var\/tmp|dev\/shm|dev\/mqueue)$/, directory(0o1777)],
  [
    /^\/(|bin|sbin|lib(32|64)?|etc|usr(\/(local|share))?|var(\/(lib|log|cache|run))?|run|opt|home|dev(\/pts)?|proc|sys)$/,
    directory(0o755),
  ],
  [/^\/dev\/(null|zero|full|u?random|tty|ptmx)$/, { type: S_IFCHR, mode: 0o666, uid: 0, gid: 0 }],
  [/^\/dev\/fd$/, link('/proc/self/fd')],
  [/^\/dev\/stdin$/, link('/proc/self/fd/0')],
  [/^\/dev\/stdout$/, link('/proc/self/fd/1')],
  [/^\/dev\/stderr$/, link('/proc/self/fd/2')],
  [/^\/proc\/mounts$/, link('self/mounts')],
  [/^\/proc\/net$/, link('self/net')],
  [/^\/proc\/\d+(\/|$)/, { mode: 0o755, assumed: true }],
  [/^\/(proc|sys)\//, { mode: 0o755, uid: 0, assumed: true }],
  // Anyone may read programs and libraries, whoever owns them.
  [
    /^(\/usr(\/local)?)?\/(s?bin|lib(32|64|exec)?|share\/(zoneinfo|locale|terminfo))(\/|$)/,
    { mode: 0o755, assumed: true },
  ],
  [
    /^\/etc\/(ld\.so\.(cache|preload)|ld-musl-\w+\.path|passwd|group|nsswitch\.conf|localtime|hosts|hostname|host\.conf|resolv\.conf|gai\.conf|services|protocols|os-release)$/,
    { mode: 0o644, uid: 0, assumed: true },
  ],
];

export function conventionalFacts(path: string): Facts {
  const { type, mode, uid, gid, target, assumed } =
    CONVENTIONS.find(([pattern]) => pattern.test(path))?.[1] ?? {};
  return { type, mode, uid, gid, target, assumed };
}

/** A runtime mounts over these top directories, so what an image has in them does not count. */
export function isMountedOver(name: string): boolean {
  return name === 'proc' || name === 'sys' || name === 'dev';
}
