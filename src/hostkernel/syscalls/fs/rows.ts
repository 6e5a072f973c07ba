/** The rows of the calls on files, descriptors and mounts. */
import type { SyscallRow } from '../row.js';
import { attributeRows } from './attributes.js';
import { copyRows } from './copy.js';
import { createRows } from './create.js';
import { descriptorRows } from './descriptors.js';
import { directoryRows } from './directories.js';
import { fcntlRows } from './fcntl.js';
import { handleRows } from './handles.js';
import { hintRows } from './hints.js';
import { ioRows } from './io.js';
import { ioctlRows } from './ioctl.js';
import { mountRows } from './mount.js';
import { openRows } from './open.js';
import { removeRows } from './remove.js';
import { renameRows } from './rename.js';
import { statRows } from './stat.js';
import { umountRows } from './umount.js';
import { xattrRows } from './xattr.js';

export const fsRows: readonly SyscallRow[] = [
  openRows,
  handleRows,
  createRows,
  removeRows,
  renameRows,
  attributeRows,
  statRows,
  directoryRows,
  xattrRows,
  ioRows,
  copyRows,
  hintRows,
  descriptorRows,
  fcntlRows,
  ioctlRows,
  mountRows,
  umountRows,
].flat();
