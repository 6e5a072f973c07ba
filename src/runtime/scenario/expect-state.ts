/** Holds the host and a container against what a step expects of them afterwards. */
import { decodeBytes } from '../../abi/bytes.js';
import { AT_FDCWD } from '../../abi/constants/fs.js';
import { isErrno } from '../../abi/errno.js';
import type { Inode } from '../../hostkernel/fs/inode.js';
import { lookupPath } from '../../hostkernel/fs/walk.js';
import { dmesgLines } from '../../hostkernel/log/format.js';
import type { Task } from '../../hostkernel/task/task.js';
import type { Document } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { readSysctls } from '../container/config.js';
import type { Container } from '../container/container.js';
import type { Host } from '../host.js';
import type { ExpectConfig, TextMatch } from './config.js';
import { compareText, compareValue, failure, type Failure } from './failure.js';
import type { Written } from './scenario.js';

/** A file's text is compared up to this size. */
const MAX_FILE_BYTES = 16 * 2 ** 20;

/** Without a container, the log and the sysctls are the host's. */
export function compareState(
  expect: Written<ExpectConfig>,
  host: Host,
  container: Container | undefined,
): Failure[] {
  const { config, document } = expect;
  const viewer = container?.init ?? host.kernel.init;
  const log = config.log && (container && isDeleted(container) ? undefined : logOf(viewer));
  return [
    ...(container ? compareContainer(expect, container) : []),
    ...compareText(
      document.at(['log']),
      `kernel log of ${container?.id ?? 'the host'}`,
      config.log,
      log,
    ),
    ...Object.entries(config.files ?? {}).flatMap(([path, expected]) =>
      compareFile(document.at(['files', path]), host, path, expected),
    ),
    ...compareSysctls(document.at(['sysctls']), config.sysctls, viewer),
  ];
}

export function isDeleted(container: Container): boolean {
  return container.host.containers.get(container.id) !== container;
}

function compareContainer(
  { config, document }: Written<ExpectConfig>,
  container: Container,
): Failure[] {
  const { id } = container;
  const state = isDeleted(container) ? 'deleted' : container.running ? 'running' : 'stopped';
  const status = container.exitEvent()?.status ?? 'still running';
  return [
    ...compareValue(document.at(['state']), `state of ${id}`, config.state, state),
    ...compareValue(document.at(['status']), `exit status of ${id}`, config.status, status),
    ...(['stdout', 'stderr'] as const).flatMap((key) =>
      compareText(document.at([key]), `${key} of ${id}`, config[key], container.console.text(key)),
    ),
  ];
}

function logOf(viewer: Task): string {
  return viewer.kernel.text.log_buffer(viewer).sinceClear().flatMap(dmesgLines).join('\n');
}

function compareFile(
  written: Document,
  { kernel }: Host,
  name: string,
  expected: boolean | TextMatch,
): Failure[] {
  const path = lookupPath(kernel.init, { dirfd: AT_FDCWD, name });
  const inode = isErrno(path) ? undefined : path.dentry.inode;
  if (typeof expected === 'boolean') {
    return compareValue(written, `whether the host has ${name}`, expected, inode !== undefined);
  }
  return compareText(written, `text of the host's ${name}`, expected, inode && textOf(inode));
}

/** Undefined for what stores no text, such as a directory or a file of /proc. */
function textOf(inode: Inode): string | undefined {
  if (!inode.isRegular || inode.sb.isPseudo || inode.data.size > MAX_FILE_BYTES) return undefined;
  return decodeBytes(inode.data.read(0, inode.data.size));
}

function compareSysctls(
  document: Document,
  expected: ExpectConfig['sysctls'],
  viewer: Task,
): Failure[] {
  const { sysctls } = viewer.kernel;
  // A sysctl of several numbers has tabs between them.
  const spaced = (text: string): string => text.replace(/\s+/g, ' ');
  return readSysctls(document, expected).flatMap(({ name, value, origin }) => {
    const actual = sysctls.read(viewer, name);
    if (actual === undefined) {
      throw new InputError(unknownWord('sysctl', name, sysctls.names()), origin);
    }
    return spaced(actual) === spaced(value) ? [] : [failure(origin, name, value, actual)];
  });
}
