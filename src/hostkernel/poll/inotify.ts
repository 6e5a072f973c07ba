/** inotify: which files are watched. What happens to them is not reported. */
import type { Inode } from '../fs/inode.js';
import type { Io } from '../fs/open-file.js';
import { UNMODELLED, type Outcome } from '../syscalls/call.js';
import { EventFile } from './event-file.js';

export class Inotify extends EventFile {
  /** Each watched inode's watch descriptor. */
  readonly watches = new Map<Inode, number>();
  lastWatch = 0;

  /** Only an instance that has never watched anything is known to have no events. */
  poll(): number | undefined {
    return this.lastWatch === 0 ? 0 : undefined;
  }

  read(io: Io): Outcome {
    return this.when(
      io,
      () => this.lastWatch > 0,
      () => UNMODELLED,
    );
  }
}
