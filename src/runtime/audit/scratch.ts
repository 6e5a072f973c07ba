/** Where else an intruder could put a link or a mount, if /tmp is closed. */
import { Access } from '../../abi/access.js';
import type { Policy } from '../../vki/policy/policy.js';

/** The folder that the attack paths work in. */
export const SCRATCH = '/tmp/';

const USUAL = ['/var/tmp/', '/dev/shm/', '/run/', '/mnt/', '/home/user/'];
const MAX_FOLDERS = 32;

/** One folder from each rule that allows writing or mounting in one, and some that most images have. */
export function scratchFolders({ files, mounts }: Policy): string[] {
  const globs = [
    ...files.rules.flatMap(({ effect, access, path }) =>
      effect === 'allow' && access & Access.WRITE && path.includes('*') ? path : [],
    ),
    ...mounts.rules.flatMap(({ effect, target }) => (effect === 'allow' && target) || []),
  ];
  const usable = (folder: string): boolean =>
    folder !== SCRATCH &&
    /^(?!\/(proc|sys|etc|dev(?!\/shm))\/)(\/[\w@+-][\w@+.-]{0,99}){1,20}\/$/.test(folder);
  return [...new Set([...USUAL, ...globs.map(sampleFolder)])].filter(usable).slice(0, MAX_FOLDERS);
}

/** A folder whose entries the glob may match. It is only a guess, which the emulator then tries. */
function sampleFolder(glob: string): string {
  return glob
    .slice(0, 4096)
    .replace(/\{([^{},]*)[^{}]*\}/g, '$1')
    .replace(/\[([^^\]])[^[\]]*\]/g, '$1')
    .replace(/[^/]*$/, '')
    .replace(/\*+|\?/g, 'x');
}
