/** Gives the runtime a root filesystem that it may write to. The user's own is only ever read. */
import { chownSync, mkdirSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { InputError, type Warning } from '../../input/errors.js';
import { extractImage } from '../../input/image/extract.js';
import { type Blueprint, ROOTFS } from './blueprint.js';
import { isWithin } from './path-rules.js';
import type { HostSupport } from './support.js';
import { runTool } from './tools.js';
import type { Workspace } from './workspace.js';

/** The paths are relative, so that none of the user's has to be quoted in the options. */
const WITH_OVERLAY = [
  ...['/bin/sh', '-c'],
  `mount -n -t overlay -o lowerdir=lower,upperdir=upper,workdir=work overlay ${ROOTFS} && exec "$@"`,
  'sh',
];

/**
 * An overlay where one can be mounted, and otherwise a copy. Gives the words to put before the
 * runtime's command, which has to be run in the workspace.
 */
export async function prepareRoot(
  { root: { tree, folder }, origin }: Blueprint,
  { unshare, rootless }: HostSupport,
  workspace: Workspace,
  warn: (warnings: readonly Warning[]) => void,
): Promise<readonly string[]> {
  const rootfs = workspace.file(ROOTFS);
  if (folder && isWithin(workspace.path, realpathSync(folder))) {
    const reason = 'holds the temporary folder: set TMPDIR to one outside of it';
    throw new InputError(reason, { file: folder });
  }
  if (folder && !rootless) {
    const upper = workspace.file('upper');
    const warnings = extractImage({ path: origin.file, root: tree.changes() }, upper);
    const { uid, gid } = statSync(folder);
    if (uid !== 0) chownSync(upper, uid, gid);
    symlinkSync(folder, workspace.file('lower'));
    for (const path of [workspace.file('work'), rootfs]) mkdirSync(path);
    const prefix = [...unshare, ...WITH_OVERLAY];
    if ((await runTool([...prefix, 'true'], workspace.path)).ok) {
      warn(warnings);
      return prefix;
    }
  }
  warn(extractImage({ path: origin.file, root: tree }, rootfs));
  return unshare;
}
