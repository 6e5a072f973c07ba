/** Finds a call's paths from its row, so that `chmod`, `fchmod` and `fchmodat` share a handler. */
import { AT_EMPTY_PATH, AT_FDCWD, AT_SYMLINK_NOFOLLOW } from '../../../abi/constants/fs.js';
import { isErrno, type Errno } from '../../../abi/errno.js';
import type { Path } from '../../fs/mount.js';
import { lookupPath, type PathArg } from '../../fs/walk.js';
import type { Call, Handler, Outcome } from '../call.js';
import type { PathUse } from '../row.js';

/** The call's nth path, not yet looked up. */
export function pathArg(call: Call, nth = 0): PathArg {
  const { fd, path = 0 } = useOf(call, nth);
  return { dirfd: fd === undefined ? AT_FDCWD : call.int(fd), name: call.string(path) };
}

/** The index of the first argument after the call's path, or after its descriptor. */
export function afterPath(call: Call): number {
  const { fd = 0, path = fd } = useOf(call, 0);
  return path + 1;
}

/** The call's AT_* or open flags; 0 for a form of it that has none. */
export function pathFlags(call: Call): number {
  const { flags } = useOf(call, 0);
  return flags === undefined ? 0 : call.int(flags);
}

/** The file that the call is about. `validFlags` are the AT_* flags that it takes. */
export function targetOf(
  call: Call,
  validFlags = AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH,
): Path | Errno {
  const { fd = 0, path, noFollow, use } = useOf(call, 0);
  if (path === undefined) {
    const { files } = call.task;
    const anyKind = use === 'look' || use === 'enter';
    return (anyKind ? files.getRaw(call.int(fd)) : files.get(call.int(fd)))?.path ?? 'EBADF';
  }
  const flags = pathFlags(call);
  if (flags & ~validFlags) return 'EINVAL';
  return lookupPath(call.task, pathArg(call), {
    noFollow: noFollow ?? (flags & AT_SYMLINK_NOFOLLOW) !== 0,
    allowEmpty: (flags & AT_EMPTY_PATH) !== 0,
  });
}

/** A handler that looks its file up and acts on it. An action that returns nothing gives 0. */
export function onTarget(act: (call: Call, path: Path) => Outcome | undefined): Handler {
  return (call) => {
    const path = targetOf(call);
    return isErrno(path) ? path : (act(call, path) ?? 0);
  };
}

function useOf(call: Call, nth: number): PathUse {
  const use = call.entry.row.paths?.[nth];
  if (!use) throw new Error(`the row of ${call.name} has no path ${nth}`);
  return use;
}
