/** mount(2)'s flags under the names that AppArmor and a vKI give them. */
import * as ms from '../../abi/constants/mount.js';

/** The `optional` of a rule that lets any other flag be set. */
export const ANY_OPTIONS = ~0;

/** Each flag, the word that sets it, and the word that leaves it clear. */
const FLAGS: readonly (readonly [flag: number, set: string, clear?: string])[] = [
  [ms.MS_RDONLY, 'ro', 'rw'],
  [ms.MS_NOSUID, 'nosuid', 'suid'],
  [ms.MS_NODEV, 'nodev', 'dev'],
  [ms.MS_NOEXEC, 'noexec', 'exec'],
  [ms.MS_SYNCHRONOUS, 'sync', 'async'],
  [ms.MS_REMOUNT, 'remount'],
  [ms.MS_MANDLOCK, 'mand', 'nomand'],
  [ms.MS_DIRSYNC, 'dirsync'],
  [ms.MS_NOATIME, 'noatime', 'atime'],
  [ms.MS_NODIRATIME, 'nodiratime', 'diratime'],
  [ms.MS_BIND, 'bind'],
  [ms.MS_MOVE, 'move'],
  [ms.MS_REC, 'rec'],
  [ms.MS_SILENT, 'silent', 'loud'],
  [ms.MS_POSIXACL, 'acl', 'noacl'],
  [ms.MS_UNBINDABLE, 'unbindable'],
  [ms.MS_PRIVATE, 'private'],
  [ms.MS_SLAVE, 'slave'],
  [ms.MS_SHARED, 'shared'],
  [ms.MS_RELATIME, 'relatime', 'norelatime'],
  [ms.MS_I_VERSION, 'iversion', 'noiversion'],
  [ms.MS_STRICTATIME, 'strictatime', 'nostrictatime'],
];

const RECURSIVE = ['bind', 'unbindable', 'private', 'slave', 'shared'];

export const MOUNT_OPTION_NAMES: readonly string[] = [
  ...FLAGS.flatMap(([, set, clear]) => (clear ? [set, clear] : [set])),
  ...RECURSIVE.map((name) => `r${name}`),
];

/** The flags that a word is about, and whether it sets them. */
export function parseMountOption(word: string): { flags: number; set: boolean } | undefined {
  const name = word.toLowerCase().replace(/^make-/, '');
  const recursive = name.startsWith('r') && RECURSIVE.includes(name.slice(1));
  const bare = recursive ? name.slice(1) : name;
  const row = FLAGS.find(([, set, clear]) => bare === set || bare === clear);
  return row && { flags: row[0] | (recursive ? ms.MS_REC : 0), set: bare === row[1] };
}

/** `rec` has no word of its own in AppArmor, so it joins the flag that it qualifies. */
export function mountOptionNames(flags: number): string[] {
  const names = FLAGS.filter(([flag]) => flags & flag).map(([, name]) => name);
  if (!names.includes('rec') || !names.some((name) => RECURSIVE.includes(name))) return names;
  return names
    .filter((name) => name !== 'rec')
    .map((name) => (RECURSIVE.includes(name) ? `r${name}` : name));
}
