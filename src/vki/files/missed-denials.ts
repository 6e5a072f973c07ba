/**
 * Finds denials that miss the file that their author meant. A rule sees a path with its links
 * resolved, and a directory's with a `/` at the end, so either slip protects nothing, in silence.
 */
import { AT_FDCWD } from '../../abi/constants/fs.js';
import { isErrno } from '../../abi/errno.js';
import { ruledName } from '../../hostkernel/fs/d-path.js';
import { lookupPath } from '../../hostkernel/fs/walk.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Warning } from '../../input/errors.js';
import { escapeGlob } from '../policy/glob.js';
import type { FileRule } from '../policy/policy.js';

/** Judged by what `task` can see now. */
export function missedDenials(task: Task, rules: readonly FileRule[]): Warning[] {
  const denials = rules.filter(({ effect }) => effect === 'deny');
  const written = new Set(denials.map(({ path }) => path));
  return denials.flatMap(({ path, origin }) => {
    const meant = resolvedGlob(task, path.replace(/\/{2,}/g, '/'));
    if (meant === undefined || written.has(meant)) return [];
    const message =
      meant === `${path}/`
        ? `${path} is a directory, so this rule misses it; write "${meant}" for the directory, or "${meant}{,**}" for it and all beneath it`
        : `${path} goes through a symbolic link, and rules see resolved paths, so this rule misses what it leads to; write "${meant}"`;
    return [{ message, origin }];
  });
}

/** The glob with its literal beginning as rules would see it, if that is another spelling. */
function resolvedGlob(task: Task, glob: string): string | undefined {
  const literal = /^[^\\*?[{]*/.exec(glob)?.[0] ?? '';
  const directory = literal.slice(0, literal.lastIndexOf('/') + 1);
  for (const name of literal === glob ? [glob, directory] : [directory]) {
    const found = lookupPath(task, { dirfd: AT_FDCWD, name });
    // A descriptor's link may lead to a pipe, which no rule can name.
    if (isErrno(found) || found.dentry.inode.sb.type === 'anon') continue;
    const resolved = ruledName(found);
    return resolved === name ? undefined : escapeGlob(resolved) + glob.slice(name.length);
  }
  return undefined;
}
