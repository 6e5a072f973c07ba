/** The threads and files of one traced run, as its calls have revealed them so far. */
import type { Image } from '../../input/image/image.js';
import { startingCred, type RecordedCred, type RecordedUser } from './cred.js';
import { KnownTree } from './files/known-file.js';
import { lookUp } from './files/lookup.js';
import { RecordedThread } from './thread.js';

/** What a trace does not say about the place where it was recorded. */
export interface RecordedSetting {
  /** The root filesystem, which settles owners, modes and symbolic links. */
  readonly image?: Pick<Image, 'root'> | undefined;
  /** Who the first process ran as. Root when absent. */
  readonly user?: RecordedUser | undefined;
  /** Where it started. When absent the trace may show it; until then it is `/`. */
  readonly cwd?: string | undefined;
}

/** Ended threads are remembered, since a zombie can still be sent a signal. */
const MAX_DEPARTED = 4096;

export class RecordedSystem {
  readonly tree: KnownTree;
  readonly threads = new Map<number, RecordedThread>();
  /** Until a netlink socket is made, no send is worth a look. */
  usesNetlink = false;
  /** Until a file is opened only to append, no write needs anything. */
  appends = false;
  private readonly departed = new Map<number, RecordedCred>();
  private readonly creds = new Map<string, RecordedCred>();

  constructor(readonly setting: RecordedSetting) {
    this.tree = new KnownTree(setting.image?.root);
  }

  /** A thread whose birth the trace does not show starts as the first one did. */
  thread(pid: number): RecordedThread {
    return this.threads.get(pid) ?? this.start(pid);
  }

  exit(pid: number): void {
    const thread = this.threads.get(pid);
    if (!thread) return;
    this.threads.delete(pid);
    if (this.departed.size >= MAX_DEPARTED) this.departed.clear();
    this.departed.set(pid, thread.cred);
  }

  credOf(pid: number): RecordedCred | undefined {
    return this.threads.get(pid)?.cred ?? this.departed.get(pid);
  }

  /** Equal credentials become one object, so that workers share what was worked out for one. */
  intern(cred: RecordedCred): RecordedCred {
    const key = JSON.stringify(cred);
    const known = this.creds.get(key);
    if (known) return known;
    if (this.creds.size >= MAX_DEPARTED) this.creds.clear();
    this.creds.set(key, cred);
    return cred;
  }

  private start(pid: number): RecordedThread {
    const { user = { uid: 0, gid: 0 }, cwd } = this.setting;
    const { root } = this.tree;
    const thread = new RecordedThread(
      this.intern(startingCred(user)),
      { root, cwd: root, cwdKnown: cwd !== undefined, umask: 0o022 },
      new Map(),
      { pid: pid || 1, executable: undefined, limits: new Map(), lockedBytes: 0 },
    );
    thread.directories.cwd = lookUp(thread, root, cwd ?? '/').file ?? root;
    this.threads.set(pid, thread);
    return thread;
  }
}
