/**
 * The two bits of i_opflags that tell whether any vKI has rules about an inode. The bits are the
 * host's and the tables are each vKI's, so a bit is counted: it clears when its last holder lets go.
 */
import type { Inode } from '../../hostkernel/fs/inode.js';

/** Some rule matches the inode. */
export const IOP_VK_FILE = 0x100;
/** Some rule can match a name beneath the directory. */
export const IOP_VK_DIRECTORY = 0x200;

class SensitiveBit<Holder> {
  private readonly holders = new Map<Inode, Set<Holder>>();

  constructor(readonly bit: number) {}

  /** How many inodes have the bit set. */
  get size(): number {
    return this.holders.size;
  }

  holdersOf(inode: Inode): Iterable<Holder> {
    return this.holders.get(inode) ?? [];
  }

  hold(inode: Inode, holder: Holder): void {
    this.holders.set(inode, (this.holders.get(inode) ?? new Set<Holder>()).add(holder));
    inode.opflags |= this.bit;
  }

  release(inode: Inode, holder: Holder): void {
    const holders = this.holders.get(inode);
    if (!holders?.delete(holder) || holders.size > 0) return;
    this.holders.delete(inode);
    inode.opflags &= ~this.bit;
  }
}

export class SensitiveBits<Holder> {
  readonly file = new SensitiveBit<Holder>(IOP_VK_FILE);
  readonly directory = new SensitiveBit<Holder>(IOP_VK_DIRECTORY);
}
