/** Puts together calls that the program's output, or a message of strace's, has cut apart. */
import { NOT_TRACE_TEXT, type Tally } from '../tally.js';
import { findEquals, findUnfinished, openParentheses, type Echo } from './line-shape.js';
import type { CallName } from './name-table.js';
import type { Tracee, Tracees } from './tracees.js';

/** A line that begins like a call and has no end. It may be nothing but the program's output. */
export interface Opening {
  readonly call: CallName;
  readonly pid: number;
  readonly line: number;
  /** From the name on. */
  readonly text: string;
  readonly hasLeader: boolean;
}

/** A write that was cut short has put fewer bytes in the log than it asked to. */
const WRITE_ENDING = /^(\) += (\d+|-1 E\w+ \(.*\)|\?.*)( <[\d.]+>)?| <unfinished \.\.\.>)$/;

export class Interruptions {
  /** A call's first piece has been read, and strace has yet to write the rest. */
  isActive = false;
  /** That piece leaves a parenthesis open. */
  isOpen = false;
  /** That piece had a pid or a time, so a line with neither is not strace's next call. */
  awaitsLeader = false;
  /** Bytes of a write's output that are still to come, or -1. */
  echoLeft = -1;
  private doubtful: Opening | undefined;
  private tracee: Tracee | undefined;

  constructor(
    private readonly tracees: Tracees,
    private readonly tally: Tally,
  ) {}

  /** `isCertain` says that something shows the line to be strace's. */
  open(opening: Opening, isCertain: boolean): void {
    const isOpen = openParentheses(opening.text) > 0;
    if (this.isOpen && !isOpen && !isCertain) return this.tally.skip(NOT_TRACE_TEXT, opening.line);
    this.abandon();
    this.doubtful = opening;
    this.isActive = true;
    this.isOpen = isOpen;
    this.awaitsLeader = opening.hasLeader && isOpen;
    if (isCertain || (opening.pid !== 0 && isOpen)) this.confirm();
  }

  /** A write whose output follows its arguments. */
  openEcho(opening: Opening, { at, bytes }: Echo): void {
    this.open({ ...opening, text: opening.text.slice(0, at) }, true);
    this.echoLeft = bytes;
    this.readEcho(opening.text.slice(at));
  }

  /** A second half that has no end either. */
  reopen(tracee: Tracee, text: string): void {
    this.tracee = tracee;
    this.isActive = this.isOpen = true;
    if (!this.close(text)) tracee.pending?.extend(text);
  }

  /** Takes a line that is a write's output, or the end of the write. */
  readEcho(line: string): boolean {
    if (line.length < this.echoLeft && !WRITE_ENDING.test(line)) {
      this.echoLeft -= line.length + 1;
      return true;
    }
    this.echoLeft = -1;
    const text = line.trimEnd();
    const equals = findEquals(text, -1, text.length);
    const mark = equals < 0 ? findUnfinished(text, 0, text.length) : text.lastIndexOf(')', equals);
    return mark >= 0 && this.close(text.slice(mark));
  }

  /** Takes a line that ends the interrupted call. */
  close(line: string): boolean {
    if (!this.isActive) return false;
    const unfinished = findUnfinished(line, 0, line.length);
    const equals = unfinished < 0 ? findEquals(line, -1, line.length) : -1;
    if (unfinished < 0 && equals < 0) return false;
    const closesMore = equals >= 0 && openParentheses(line.slice(0, equals)) < 0;
    if (!closesMore && (!this.isOpen || /^\w+\(/.test(line))) return false;
    const tracee = this.confirm();
    this.abandon();
    if (equals < 0) {
      tracee?.pending?.extend(line.slice(0, unfinished));
    } else if (tracee) {
      tracee.pending?.finish(line, 0, equals, line.length);
      this.tracees.settle(tracee);
    }
    return true;
  }

  /** Another call has begun, so the interrupted one will get no end. */
  abandon(): void {
    if (this.doubtful) this.tally.skip(NOT_TRACE_TEXT, this.doubtful.line);
    this.doubtful = this.tracee = undefined;
    this.isActive = this.isOpen = this.awaitsLeader = false;
    this.echoLeft = -1;
  }

  /** A trace that was stopped, or copied in part, may end anywhere in a call. */
  end(): void {
    const isCut = this.isOpen || /\)( +=| +)?$/.test(this.doubtful?.text.slice(-64) ?? '');
    if (isCut && this.tracees.hasCalls) this.confirm();
    this.abandon();
  }

  private confirm(): Tracee | undefined {
    if (!this.doubtful) return this.tracee;
    const { call, pid, text, line } = this.doubtful;
    const tracee = this.tracees.of(pid);
    this.tracees.suspend(tracee, this.tracees.begin(tracee, call, line, text, 0, text.length));
    this.doubtful = undefined;
    return (this.tracee = tracee);
  }
}
