/** One thread of a trace, with what it shares with others as Linux shares it. */
import { CLONE_FILES, CLONE_FS, CLONE_THREAD } from '../../abi/constants/process.js';
import type { TraceRecord } from '../../trace/record.js';
import type { RecordedCred } from './cred.js';
import type { KnownFile } from './files/known-file.js';
import type { Place } from './files/place.js';

export interface Descriptor extends Place {
  /** The protocol of a netlink socket. */
  readonly netlink?: number;
  readonly closeOnExec: boolean;
  /** It was opened to append, and the open did not take leave to write. */
  readonly writeUnchecked?: boolean | undefined;
  /** The line of the open that made it. */
  readonly openedAt?: { readonly file: string; readonly line: number };
}

/** fs_struct */
export interface Directories {
  root: KnownFile;
  cwd: KnownFile;
  /** As the trace spelled it, where the image's links led elsewhere. */
  cwdSpelled?: string | undefined;
  /** False while `cwd` is only a guess. */
  cwdKnown: boolean;
  umask: number;
}

/** What the threads of one process share. */
export interface RecordedProcess {
  /** Its id as it sees it, which is not the trace's when the tracer is outside its namespace. */
  pid: number;
  executable: KnownFile | undefined;
  /** The limits that the trace has shown, by resource. */
  readonly limits: Map<number, { readonly soft: number; readonly hard: number }>;
  lockedBytes: number;
}

export class RecordedThread {
  nice = 0;
  noNewPrivileges = false;
  /** The permitted set that capget last reported. */
  reportedCapabilities: bigint | undefined;

  constructor(
    public cred: RecordedCred,
    public directories: Directories,
    public descriptors: Map<number, Descriptor>,
    readonly process: RecordedProcess,
  ) {}

  open(fd: number, descriptor: Descriptor, record: TraceRecord): void {
    const { file, spelled, vouched, readable, closeOnExec, writeUnchecked } = descriptor;
    const openedAt = { file: record.file, line: record.line };
    this.descriptors.set(fd, {
      file,
      spelled,
      vouched,
      readable,
      closeOnExec,
      writeUnchecked,
      openedAt,
    });
  }

  /**
   * A call is delivered when it ends, and another thread may by then have been given the same
   * number. A close that began before that open was of the earlier descriptor.
   */
  close(fd: number, { file, line }: TraceRecord): void {
    const openedAt = this.descriptors.get(fd)?.openedAt;
    if (!openedAt || openedAt.line < line || openedAt.file !== file) this.descriptors.delete(fd);
  }

  /** copy_process */
  clone(pid: number, flags: number): RecordedThread {
    const { cred, directories, descriptors, process, nice, noNewPrivileges } = this;
    const child = new RecordedThread(
      cred,
      flags & CLONE_FS ? directories : { ...directories },
      flags & CLONE_FILES ? descriptors : new Map(descriptors),
      flags & CLONE_THREAD
        ? process
        : { ...process, pid, limits: new Map(process.limits), lockedBytes: 0 },
    );
    return Object.assign(child, { nice, noNewPrivileges });
  }
}
