/** The resident pages of a mapped file, which every mapping of it shares, in any container. */
import { O_RDWR, S_IFREG } from '../../abi/constants/fs.js';
import type { Inode } from '../fs/inode.js';
import { anonymousPath, OpenFile } from '../fs/open-file.js';
import { regularOps } from '../fs/regular-file.js';
import type { Task } from '../task/task.js';
import type { CommitAccount } from './commit.js';
import { PagePool } from './page-pool.js';
import { hugeCeil, hugeFloor, PAGE_SIZE } from './page.js';
import { sizeOf } from './range-map.js';

/** What the file behind a shared anonymous mapping has committed. */
export interface SharedCommit {
  account: CommitAccount | undefined;
  pages: number;
  /** MAP_NORESERVE: each page is committed when it is first touched. */
  readonly onFault: boolean;
}

export class PageCache extends PagePool {
  /** Set only for the file behind a shared anonymous mapping. */
  commit: SharedCommit | undefined;
  /** How many pages of mappings were made through each open file. */
  private readonly mapped = new Map<OpenFile, number>();

  constructor(readonly inode: Inode) {
    super('file');
  }

  /** The first page that lies wholly past the end of the file. */
  get endOfFile(): number {
    return Math.ceil(this.inode.data.size / PAGE_SIZE);
  }

  /** A mapping keeps its file open, and the pages stay until the last mapping has gone. */
  countMapping(file: OpenFile, change: number): void {
    if (!this.mapped.has(file)) file.references++;
    const pages = (this.mapped.get(file) ?? 0) + change;
    this.mapped.set(file, pages);
    if (pages > 0) return;
    this.mapped.delete(file);
    file.put();
    if (this.mapped.size > 0) return;
    this.set(0, Infinity, undefined);
    this.commit?.account?.release(this.commit.pages);
  }

  /** Frees pages that no page table maps. What is left of a huge page becomes small pages. */
  evict(start: number, end: number): void {
    if (this.commit?.onFault) {
      const pages = sizeOf(this.pages.within(start, end));
      this.commit.account?.release(pages);
      this.commit.pages -= pages;
    }
    this.set(start, end, undefined);
    for (const run of this.pages.within(hugeFloor(start), hugeCeil(end))) {
      this.set(run.start, run.end, { ...run.value, hugeReferences: 0 });
    }
  }

  /** shmem_acct_block: whether that many more pages may become resident. */
  commitPages(task: Task, pages: number): boolean {
    const { commit } = this;
    if (!commit?.onFault || pages === 0) return true;
    const account = task.kernel.text.vm_enough_memory(task, pages);
    if (!account) return false;
    // The object stays with the account that it began on, whoever touches it later.
    account.release(pages);
    (commit.account ??= account).committed += pages;
    commit.pages += pages;
    return true;
  }
}

/** shmem_zero_setup: the nameless file behind a shared anonymous mapping. */
export function sharedMemoryFile(task: Task, pages: number): OpenFile {
  const file = new OpenFile(anonymousPath(task, 'shmem', S_IFREG | 0o777), O_RDWR, regularOps);
  file.inode.data.truncate(pages * PAGE_SIZE);
  return file;
}
