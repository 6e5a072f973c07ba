/** The sets of flags that apparmor_parser 3.0.8 compiles the options of one mount rule into. */
import * as ms from '../../abi/constants/mount.js';
import type { MountOptions, MountRule } from '../policy/policy.js';

const PROPAGATION = ms.MS_UNBINDABLE | ms.MS_PRIVATE | ms.MS_SLAVE | ms.MS_SHARED;
const BIND = ms.MS_BIND | ms.MS_REC;
/** The flags that ask for something other than a new mount. */
const COMMANDS = ms.MS_REMOUNT | BIND | ms.MS_MOVE | PROPAGATION;
const PER_MOUNT =
  ms.MS_NOSUID |
  ms.MS_NODEV |
  ms.MS_NOEXEC |
  ms.MS_NOATIME |
  ms.MS_NODIRATIME |
  ms.MS_RELATIME |
  ms.MS_STRICTATIME;

export const SPLIT_WARNING =
  "Debian 12's apparmor_parser 3.0.8 makes this rule match mounts that lack some of its options too";

/**
 * One pattern for each command that the rule names, and one for a new mount if it names any other
 * flag, even as clear (`rw`). A flag that is both in `set` and in `clear` is optional.
 */
export function mountPatterns(
  set: number,
  clear: number,
  { fstype, source }: Pick<MountRule, 'fstype' | 'source'>,
): MountOptions[] {
  const masks = [
    set & ms.MS_REMOUNT && !fstype && !source && ~(ms.MS_MOVE | PROPAGATION),
    set & ms.MS_BIND && !fstype && BIND,
    set & PROPAGATION && !fstype && !source && ~PER_MOUNT,
    set & ms.MS_MOVE && !fstype && ms.MS_MOVE,
    (set | clear) & ~COMMANDS && ~COMMANDS,
  ];
  return masks
    .flatMap((mask) =>
      mask ? [{ required: set & ~clear & mask, optional: set & clear & mask }] : [],
    )
    .filter(
      ({ required, optional }, index, all) =>
        index === all.findIndex((each) => each.required === required && each.optional === optional),
    );
}

/** Whether a pattern drops a flag that the rule requires, as the new mount of `(rw, bind)` does. */
export function spillsOver(required: number, patterns: readonly MountOptions[]): boolean {
  return patterns.some((pattern) => (required & ~pattern.required) !== 0);
}
