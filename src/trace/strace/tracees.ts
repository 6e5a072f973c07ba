/**
 * The threads of an strace log, with the call that each has under way. On standard error strace
 * names no pid while it follows one thread, so this also works out whose such a line is.
 */
import type { Arch } from '../../abi/arch.js';
import { makesTask, type Lineage } from '../lineage.js';
import type { Tally } from '../tally.js';
import { CallRecord } from './call-record.js';
import { NameTable, type CallName } from './name-table.js';

export interface Tracee {
  /** What its records carry: 0 for a first process that the trace named late or never. */
  readonly pid: number;
  /** The pid that lines give it. */
  key: number;
  names: NameTable;
  /** A call of which only the first half has been read. */
  pending: CallRecord | undefined;
  /** It has called exit, which under `-qq` is the last that is heard of it. */
  exiting: boolean;
}

const LINES_PINNED = 50_000;

export class Tracees {
  /** The pid that the first process turned out to have. */
  firstPid = 0;
  hasCalls = false;
  private readonly byPid = new Map<number, Tracee>();
  private readonly running = new Set<Tracee>();
  private readonly tables = new Map<Arch, NameTable>();
  /** The first process, until a line names it. */
  private nameless: Tracee | undefined;
  private sole: Tracee | undefined;
  private firstChild = Infinity;
  private lastChild = 0;
  private unpinnedAt = 0;

  constructor(
    private readonly tally: Tally,
    private readonly out: Lineage,
    private readonly expectedFirstPid: number,
  ) {}

  get awaitsFirstPid(): boolean {
    return this.nameless !== undefined;
  }

  table(arch: Arch = this.tally.arch): NameTable {
    const table = this.tables.get(arch) ?? new NameTable(arch);
    this.tables.set(arch, table);
    return table;
  }

  /** The thread that has this pid, or the only one for pid 0, if it is known already. */
  known(pid: number): Tracee | undefined {
    return pid === 0 ? this.sole : this.byPid.get(pid);
  }

  /** `resumes` says that the line is a second half, with which no new thread begins. */
  of(pid: number, resumes = false): Tracee {
    if (pid === 0) return (this.sole ??= this.oldest());
    const known = this.byPid.get(pid);
    if (known) return known;
    const first = this.nameless;
    if (!first || !this.isFirstProcess(first, pid, resumes)) return this.add(pid);
    this.byPid.delete(first.key);
    this.byPid.set(pid, first);
    this.firstPid = first.key = pid;
    this.nameless = undefined;
    return first;
  }

  /** `strace: Process 8 attached` */
  attached(pid: number): void {
    if (!this.byPid.has(pid)) this.add(pid);
  }

  /** The thread of a second half or an exit that has no pid. */
  lastOne(name?: string): Tracee {
    let looked = 0;
    for (const tracee of this.byPid.values()) {
      if (name === undefined ? tracee.exiting : tracee.pending?.name === name) return tracee;
      // strace has one thread left. Any others are those whose end it did not report.
      if (++looked > 64) break;
    }
    return this.of(0);
  }

  /** Makes the record of a call whose first piece is `text` from `start` to `end`. */
  begin(
    tracee: Tracee,
    call: CallName,
    line: number,
    text: string,
    start: number,
    end: number,
  ): CallRecord {
    if (tracee.pending) this.settle(tracee);
    if (call.arch !== tracee.names.arch) this.changeArch(tracee, call, line);
    this.hasCalls = call.seen = true;
    return new CallRecord(
      call.name,
      call.arch,
      tracee.pid,
      this.tally.file,
      line,
      text,
      start,
      end,
    );
  }

  suspend(tracee: Tracee, record: CallRecord): void {
    tracee.pending = record;
    if (makesTask(record.name)) this.out.forksInFlight++;
  }

  /** Hands on the thread's pending call, with or without its second half. */
  settle(tracee: Tracee): void {
    const record = tracee.pending;
    if (!record) return;
    tracee.pending = undefined;
    this.emit(tracee, record);
    if (makesTask(record.name)) this.out.forkEnded();
  }

  emit(tracee: Tracee, record: CallRecord): void {
    this.out.syscall(record);
    const { name } = record;
    if (name === 'exit_group' || name === 'exit') {
      tracee.exiting = true;
      this.running.delete(tracee);
      this.sole = undefined;
    } else if (makesTask(name) && (record.returned ?? 0) > 0) {
      this.lastChild = record.returned ?? 0;
      this.firstChild = Math.min(this.firstChild, this.lastChild);
    } else if (name === 'execve' && record.returned === 0) {
      tracee.names = this.table();
    }
  }

  /** A thread's execve has made it the leader, under whose pid the call now returns. */
  supersede(leader: Tracee, threadPid: number): void {
    const thread = this.byPid.get(threadPid);
    if (!thread || thread === leader) return;
    this.settle(leader);
    leader.pending = thread.pending;
    if (leader.pending) leader.pending.pid = leader.pid;
    thread.pending = undefined;
    this.remove(thread);
    leader.exiting = false;
    this.running.add(leader);
  }

  remove(tracee: Tracee): void {
    this.settle(tracee);
    this.byPid.delete(tracee.key);
    this.running.delete(tracee);
    this.sole = undefined;
    if (this.nameless === tracee) this.nameless = undefined;
    this.out.exit(tracee.pid);
  }

  settleAll(): void {
    const waiting = [...this.byPid.values()].filter((tracee) => tracee.pending);
    waiting.sort((a, b) => (a.pending?.line ?? 0) - (b.pending?.line ?? 0));
    for (const tracee of waiting) this.settle(tracee);
  }

  /** Now and then, copies calls that are under way out of their chunks, so that those can go. */
  unpin(line: number): void {
    if (line - this.unpinnedAt < LINES_PINNED + this.byPid.size) return;
    this.unpinnedAt = line;
    for (const tracee of this.byPid.values()) tracee.pending?.extend('');
  }

  /** A call that the thread's architecture lacks shows that it has another. */
  private changeArch(tracee: Tracee, { name, arch }: CallName, line: number): void {
    if (!this.tables.has(arch)) {
      this.tally.warn(`${tracee.names.arch} has no ${name}; reading this process as ${arch}`, line);
    }
    tracee.names = this.table(arch);
  }

  private oldest(): Tracee {
    const [oldest] = this.running;
    if (oldest) return oldest;
    // A daemon's parent may be gone before the child has had a line of its own.
    if (this.out.expects(this.lastChild) && !this.byPid.has(this.lastChild)) {
      return this.add(this.lastChild);
    }
    const stale = this.byPid.get(this.expectedFirstPid);
    if (stale) this.remove(stale);
    const first = this.add(this.expectedFirstPid);
    if (first.pid === 0) this.nameless = first;
    return first;
  }

  private isFirstProcess(first: Tracee, pid: number, resumes: boolean): boolean {
    if (resumes) return true;
    if (this.out.expects(pid) || (first.pending && makesTask(first.pending.name))) return false;
    return this.out.forksInFlight === 0 || pid < this.firstChild;
  }

  private add(pid: number): Tracee {
    const tracee = { pid, key: pid, names: this.table(), pending: undefined, exiting: false };
    this.byPid.set(pid, tracee);
    this.running.add(tracee);
    this.out.appeared(pid);
    return tracee;
  }
}
