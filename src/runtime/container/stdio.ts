/** A container's descriptors 0, 1 and 2: pipes, as a runtime without a terminal gives it. */
import { O_RDONLY, O_WRONLY, S_IFIFO } from '../../abi/constants/fs.js';
import { anonymousPath, OpenFile, type Io } from '../../hostkernel/fs/open-file.js';
import { Pipe } from '../../hostkernel/fs/pipe.js';
import type { Task } from '../../hostkernel/task/task.js';

export type Stream = 'stdout' | 'stderr';

/** The console keeps this many of the latest bytes. */
const MAX_KEPT = 2 ** 20;

export class Console {
  readonly chunks: { readonly stream: Stream; readonly bytes: Uint8Array }[] = [];
  private size = 0;

  /** Standard input is at its end from the start. */
  attach(task: Task): void {
    const pipes = [new Pipe(), new ConsolePipe(this, 'stdout'), new ConsolePipe(this, 'stderr')];
    for (const [fd, pipe] of pipes.entries()) {
      const path = anonymousPath(task, 'pipe', S_IFIFO | 0o600);
      const flags = fd === 0 ? O_RDONLY : O_WRONLY;
      // runc gives the pipes to the process's user, and leaves their group.
      Object.assign(path.dentry.inode, { pipe, gid: 0 });
      task.files.install(fd, new OpenFile(path, flags, pipe.attach(flags)), false);
    }
  }

  append(stream: Stream, bytes: Uint8Array): void {
    const kept = Uint8Array.from(bytes.subarray(-MAX_KEPT));
    this.chunks.push({ stream, bytes: kept });
    this.size += kept.length;
    while (this.size > MAX_KEPT) this.size -= this.chunks.shift()?.bytes.length ?? 0;
  }

  /** What was written to one stream, or to both in the order of writing. */
  text(stream?: Stream): string {
    const chunks = this.chunks.filter((chunk) => (stream ?? chunk.stream) === chunk.stream);
    return Buffer.concat(chunks.map(({ bytes }) => bytes)).toString();
  }
}

/** A pipe whose reader, the runtime, takes everything at once. */
export class ConsolePipe extends Pipe {
  override readers = 1;

  constructor(
    readonly console: Console,
    readonly stream: Stream,
  ) {
    super();
  }

  override write(_io: Io, bytes: Uint8Array): number {
    if (bytes.length > 0) this.console.append(this.stream, bytes);
    return bytes.length;
  }
}
