/** Reads an strace log. Nearly every line is a whole call or half of one, so that path is short. */
import { LineReader } from '../line-reader.js';
import type { Lineage } from '../lineage.js';
import { NOT_TRACE_TEXT, type Tally } from '../tally.js';
import { Interruptions, type Opening } from './interruptions.js';
import { findLateStart } from './late-start.js';
import { Leader } from './leader.js';
import { findEcho, findEquals, findUnfinished, RESULT_COLUMN } from './line-shape.js';
import { findMessage } from './messages.js';
import type { CallName, NameTable } from './name-table.js';
import { Notices } from './notices.js';
import { Tracees, type Tracee } from './tracees.js';

const RESUMING = '<... ';
const RESUMED = ' resumed>';
/** How people shorten a call when they quote a trace. */
const ABRIDGED = /^\w+\(\.\.\.\)$/;

export class StraceReader extends LineReader {
  readonly tracees: Tracees;
  private readonly leader = new Leader();
  private readonly interruptions: Interruptions;
  private readonly notices: Notices;
  private readonly names: NameTable;
  /** A thread whose write may be under way. Lines with no pid are then what it writes. */
  private writer: Tracee | undefined;
  /** Whether the log has shown that it keeps strace's padding. */
  private pads = false;

  /** `firstPid` is the pid of lines that give none, where it is known beforehand. */
  constructor(tally: Tally, out: Lineage, firstPid = 0) {
    super(tally, out);
    this.tracees = new Tracees(tally, out, firstPid);
    this.names = this.tracees.table();
    this.interruptions = new Interruptions(this.tracees, tally);
    this.notices = new Notices(this.tracees, tally, out);
  }

  override feed(chunk: string): void {
    super.feed(chunk);
    this.tracees.unpin(this.line);
  }

  override end(): void {
    this.interruptions.end();
    this.tracees.settleAll();
    super.end();
  }

  protected readLine(chunk: string, start: number, lineEnd: number): void {
    const { interruptions } = this;
    if (interruptions.echoLeft >= 0 && interruptions.readEcho(chunk.slice(start, lineEnd))) return;
    let end = lineEnd;
    while (end > start && chunk.charCodeAt(end - 1) <= 32) end--;
    if (end > start && !this.readCall(chunk, start, end)) this.readOther(chunk.slice(start, end));
  }

  /** Takes a line that is a call or half of one. */
  private readCall(chunk: string, start: number, end: number): boolean {
    const at = this.leader.read(chunk, start);
    const known = this.tracees.known(this.leader.pid);
    const names = known?.names ?? this.names;
    if (chunk.charCodeAt(at) === 60) {
      const call = chunk.charCodeAt(at + 1) === 46 && names.find(chunk, at + RESUMING.length);
      if (!call || chunk.charCodeAt(names.wordEnd + RESUMED.length - 1) !== 62) return false;
      this.readSecondHalf(call, known, chunk, names.wordEnd + RESUMED.length, end);
      return true;
    }
    const call = names.find(chunk, at);
    if (!call || chunk.charCodeAt(names.wordEnd) !== 40) return false;
    const hasLeader = at > start;
    if (!hasLeader && (this.interruptions.awaitsLeader || this.writer?.pending?.name === 'write')) {
      return false;
    }
    this.readFirstHalf(call, known, chunk, at, end, hasLeader);
    return true;
  }

  private readFirstHalf(
    call: CallName,
    known: Tracee | undefined,
    chunk: string,
    start: number,
    end: number,
    hasLeader: boolean,
  ): void {
    const {
      leader: { pid, bracketed },
      line,
      tracees,
    } = this;
    // A log with bare pids has a file to itself.
    const mayEcho = (pid === 0 || bracketed) && call.name === 'write';
    const echo = mayEcho ? findEcho(chunk.slice(start, end)) : undefined;
    const unfinished = findUnfinished(chunk, start, end);
    const equals = unfinished < 0 ? findEquals(chunk, start, end) : -1;
    if (echo || (unfinished < 0 && equals < 0)) {
      const opening = { call, pid, line, hasLeader, text: chunk.slice(start, end) };
      if (echo) this.interruptions.openEcho(opening, echo);
      else this.interrupt(opening);
      return;
    }
    if (this.interruptions.isActive) {
      // strace has a call to finish first, and it pads its results: this is the program's output.
      const isUnpadded = this.pads && !hasLeader && equals >= 0 && equals - start < RESULT_COLUMN;
      if (isUnpadded && this.interruptions.isOpen) return this.tally.skip(NOT_TRACE_TEXT, line);
      this.interruptions.abandon();
    }
    this.pads ||= equals - start === RESULT_COLUMN && chunk.charCodeAt(equals - 2) === 32;
    const tracee = known ?? tracees.of(pid);
    const record = tracees.begin(
      tracee,
      call,
      line,
      chunk,
      start,
      equals < 0 ? unfinished : equals,
    );
    if (equals < 0) {
      tracees.suspend(tracee, record);
      if (mayEcho && bracketed) this.writer = tracee;
    } else {
      record.finish(chunk, equals, equals, end);
      tracees.emit(tracee, record);
    }
  }

  private readSecondHalf(
    call: CallName,
    known: Tracee | undefined,
    chunk: string,
    start: number,
    end: number,
  ): void {
    const {
      leader: { pid },
      tracees,
    } = this;
    if (this.interruptions.isActive) this.interruptions.abandon();
    const tracee = pid === 0 ? tracees.lastOne(call.name) : (known ?? tracees.of(pid, true));
    if (tracee.pending?.name !== call.name) {
      tracees.suspend(tracee, tracees.begin(tracee, call, this.line, '', 0, 0));
    }
    const equals = findEquals(chunk, start - 1, end);
    if (equals >= 0) {
      tracee.pending?.finish(chunk, start, equals, end);
      tracees.settle(tracee);
      return;
    }
    const text = chunk.slice(start, end);
    const message = findMessage(text);
    this.interruptions.reopen(tracee, message?.before ?? text);
    if (message) this.notices.apply(message);
  }

  private interrupt(opening: Opening): void {
    const message = findMessage(opening.text);
    const text = message?.before ?? opening.text;
    this.interruptions.open({ ...opening, text }, !!message || ABRIDGED.test(text));
    if (message) this.notices.apply(message);
  }

  private readOther(line: string): void {
    const message = findMessage(line);
    if (message) return this.notices.apply(message);
    if (this.readNotice(line) || this.interruptions.close(line)) return;
    if (this.notices.readSummary(line, this.line)) return;
    const late = findLateStart(line, this.names, this.pads);
    if (late > 0 && (this.readCall(line, late, line.length) || this.readNotice(line.slice(late)))) {
      return;
    }
    const printed = /^([a-z]\w{0,40})\(/.exec(line.slice(this.leader.read(line, 0)))?.[1];
    const hasEnd =
      findEquals(line, 0, line.length) >= 0 || findUnfinished(line, 0, line.length) >= 0;
    if (printed && hasEnd && !this.names.named(printed)) this.notices.unnamed(printed, this.line);
    else if (!/<\.\.\. syscall_\w{1,12} resumed>/.test(line)) {
      this.tally.skip(NOT_TRACE_TEXT, this.line);
    }
  }

  private readNotice(line: string): boolean {
    const body = line.slice(this.leader.read(line, 0));
    return this.notices.read(body, this.leader.pid);
  }
}
