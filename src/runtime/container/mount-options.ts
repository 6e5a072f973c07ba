/** The `options` of a mount, sorted as runc sorts them: into flags, and data for the filesystem. */
import { MS_NODEV, MS_NOEXEC, MS_NOSUID, MS_RDONLY } from '../../abi/constants/mount.js';

/** The words that set and clear each flag. With an `r` in front, either reaches the mounts beneath. */
const FLAGS = [
  [MS_RDONLY, 'ro', 'rw'],
  [MS_NOSUID, 'nosuid', 'suid'],
  [MS_NODEV, 'nodev', 'dev'],
  [MS_NOEXEC, 'noexec', 'exec'],
] as const;

const WITHOUT_EFFECT =
  `acl async atime bind defaults diratime dirsync idmap iversion lazytime loud mand
  noacl noatime nodiratime noiversion nolazytime nomand norelatime nostrictatime nosymfollow noswap
  private relatime remount shared silent slave strictatime symfollow sync tmpcopyup unbindable`.split(
    /\s+/,
  );

export const FLAG_WORDS: readonly string[] = [
  ...FLAGS.flatMap(([, set, clear]) => [set, clear]),
  ...WITHOUT_EFFECT,
];

/** The flags of the mount itself, or with `beneath`, those for the mounts under it. */
export function mountFlags(options: readonly string[], beneath = false): number {
  const says = (option: string, word: string): boolean =>
    option === `r${word}` || (!beneath && option === word);
  return FLAGS.reduce((flags, [flag, set, clear]) => {
    const last = options.findLast((option) => says(option, set) || says(option, clear));
    return last && says(last, set) ? flags | flag : flags;
  }, 0);
}

export function isFlagOption(option: string): boolean {
  return FLAG_WORDS.some((word) => option === word || option === `r${word}`);
}
