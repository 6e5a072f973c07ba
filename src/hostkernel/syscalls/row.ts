/** What the kernel knows about one syscall. Handlers, replay and the support page all read it. */
import type { AccessMask } from '../../abi/access.js';
import type { Capability } from '../../abi/capabilities.js';
import type { Handler } from './call.js';

export interface SyscallRow {
  readonly name: string;
  readonly family: Family;
  /** In register order. */
  readonly args: readonly ArgKind[];
  /** The files that it names, and what it does to each. */
  readonly paths?: readonly PathUse[];
  /** The capabilities that it asks for, besides those of looking up and opening its paths. */
  readonly capabilities?: readonly Capability[];
  readonly support: Support;
  /** What is not modelled, in a sentence. */
  readonly caveat?: string;
  readonly handler: Handler;
}

/** A row before its family is known. Support is `partial` with a caveat and `full` without. */
export type RowSpec = Omit<SyscallRow, 'name' | 'family' | 'support'> & { support?: Support };

export type Family =
  | 'files'
  | 'descriptors'
  | 'mounts'
  | 'processes'
  | 'credentials'
  | 'namespaces'
  | 'signals'
  | 'scheduling'
  | 'memory'
  | 'network'
  | 'ipc'
  | 'time'
  | 'polling'
  | 'system'
  | 'obsolete';

/**
 * `privilege`: only the capability check is made, so the call cannot succeed without the first of
 * its `capabilities`. `none`: the call passes through the policy and is reported as unmodelled.
 */
export type Support = 'full' | 'partial' | 'privilege' | 'none';

export type ArgKind = NumberKind | 'path' | 'string' | 'in' | 'out' | 'pointer';

type NumberKind = 'int' | 'fd' | 'dirfd' | 'flags' | 'mode' | 'size' | 'uid' | 'gid' | 'pid';

export interface PathUse {
  /** The argument that holds the path. Absent: the file is the descriptor `fd` itself. */
  readonly path?: number;
  /** The argument that holds the descriptor that the path is relative to. */
  readonly fd?: number;
  /** The argument that holds open flags, or AT_* flags. */
  readonly flags?: number;
  readonly use: PathVerb;
  /** What file rules must allow. For `open` it follows from the flags: see `openAccess`. */
  readonly access: AccessMask;
  /** A symbolic link at the end of the path is not followed. */
  readonly noFollow?: boolean;
}

export type PathVerb =
  | 'look'
  | 'open'
  | 'enter'
  | 'execute'
  | 'create'
  | 'mkdir'
  | 'remove'
  | 'rmdir'
  | 'replace'
  | 'linkTarget'
  | 'truncate'
  | 'chmod'
  | 'chown'
  | 'touch'
  | 'lock';

export function defineRows(family: Family, specs: Record<string, RowSpec>): SyscallRow[] {
  return Object.entries(specs).map(([name, spec]) => ({
    name,
    family,
    support: spec.caveat === undefined ? 'full' : 'partial',
    ...spec,
  }));
}
