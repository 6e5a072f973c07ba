/** Remembers opens and look-ups, which a busy server repeats millions of times to the letter. */
import { AT_FDCWD } from '../../abi/constants/fs.js';
import type { TraceRecord, Value } from '../../trace/record.js';
import type { SyscallRow } from '../syscalls/row.js';
import type { RecordedCred } from './cred.js';
import type { KnownFile, KnownTree } from './files/known-file.js';
import type { Needs } from './needs.js';
import type { Step } from './step.js';
import type { Descriptor, RecordedThread } from './thread.js';

/** An outcome, and everything that it depended on. */
interface Repeat {
  readonly name: string;
  readonly errno: number;
  readonly cred: RecordedCred;
  readonly root: KnownFile;
  readonly dirfd: number;
  readonly base: KnownFile | undefined;
  readonly version: number;
  needs: Needs;
  readonly opened: Descriptor | undefined;
}

const MAX_REPEATS = 4096;

export class Repeats {
  /** The readers give the same array for the same text. */
  private readonly byArguments = new Map<readonly Value[], Repeat>();

  recall(record: TraceRecord, thread: RecordedThread, tree: KnownTree): Needs | undefined {
    const last = this.byArguments.get(record.args);
    const { returned } = record;
    if (!last || returned === undefined || last.errno !== Math.min(returned, 0)) return undefined;
    const same =
      last.name === record.name &&
      last.cred === thread.cred &&
      last.version === tree.version &&
      last.root === thread.directories.root &&
      last.base === baseOf(thread, last.dirfd);
    if (!same) return undefined;
    if (last.opened) thread.open(returned, last.opened, record);
    if (!last.needs.repeated) last.needs = { ...last.needs, repeated: true };
    return last.needs;
  }

  remember({ record, thread, system, personal }: Step, row: SyscallRow, needs: Needs): void {
    const { name, returned, args } = record;
    const [use] = row.paths ?? [];
    if (personal || returned === undefined || !use) return;
    const dirfd = use.fd === undefined ? AT_FDCWD : (record.intArg(use.fd) ?? AT_FDCWD);
    if (this.byArguments.size >= MAX_REPEATS) this.byArguments.clear();
    this.byArguments.set(args, {
      name,
      errno: Math.min(returned, 0),
      cred: thread.cred,
      root: thread.directories.root,
      dirfd,
      base: baseOf(thread, dirfd),
      version: system.tree.version,
      needs,
      opened: use.use === 'open' ? thread.descriptors.get(returned) : undefined,
    });
  }
}

function baseOf(thread: RecordedThread, dirfd: number): KnownFile | undefined {
  return dirfd === AT_FDCWD ? thread.directories.cwd : thread.descriptors.get(dirfd)?.file;
}
