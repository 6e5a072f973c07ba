import type { Path } from './mount.js';

/** Where a task's paths start: Linux's fs_struct. Threads share one. */
export class FsContext {
  users = 1;

  constructor(
    public root: Path,
    public cwd: Path,
    public umask: number,
  ) {}

  share(): this {
    this.users++;
    return this;
  }

  copy(): FsContext {
    return new FsContext(this.root, this.cwd, this.umask);
  }

  release(): void {
    this.users--;
  }
}
