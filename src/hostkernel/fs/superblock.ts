import { S_IFDIR } from '../../abi/constants/fs.js';
import type { UserNamespace } from '../cred/user-namespace.js';
import type { Kernel } from '../kernel.js';
import { Dentry } from './dentry.js';
import { Inode } from './inode.js';

/** The filesystems whose files the kernel makes up. */
export const PSEUDO_TYPES = ['proc', 'sysfs', 'cgroup', 'cgroup2'] as const;

export type PseudoType = (typeof PSEUDO_TYPES)[number];

export type FsType = 'tmpfs' | 'ramfs' | 'devtmpfs' | 'devpts' | 'mqueue' | 'anon' | PseudoType;

/** One filesystem. It may be mounted in any number of places. */
export class Superblock {
  readonly device: number;
  readonly root: Dentry;
  lastIno = 0;
  readOnly = false;

  constructor(
    readonly kernel: Kernel,
    readonly type: FsType,
    /** The user namespace of whoever mounted it. */
    readonly userNamespace: UserNamespace,
  ) {
    this.device = ++kernel.counters.device;
    this.root = new Dentry('', undefined, new Inode(this, S_IFDIR | 0o755, 0, 0));
    this.root.inode.nlink = 1;
  }

  get isPseudo(): boolean {
    return isPseudoType(this.type);
  }
}

export function isPseudoType(type: FsType): type is PseudoType {
  return (PSEUDO_TYPES as readonly string[]).includes(type);
}
