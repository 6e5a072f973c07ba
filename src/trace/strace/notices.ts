/** What strace writes besides calls: exits, signals, stack frames, its messages and its summary. */
import type { Lineage } from '../lineage.js';
import { plainRecord } from '../plain-record.js';
import type { Tally } from '../tally.js';
import type { Message } from './messages.js';
import { NUMBERED_CALL } from './names.js';
import { archInMode, SummaryTable } from './summary-table.js';
import type { Tracees } from './tracees.js';

const EXIT = /^\+\+\+ (?:exited with|killed by|superseded by execve in pid (\d{1,7})) /;
const NO_CALL = /^(?:--- \w.* ---$|> \S|\| [\da-f]{5} |\* \d+ bytes in buffer|\S{0,200}strace: )/;

export class Notices {
  private readonly table = new SummaryTable();

  constructor(
    private readonly tracees: Tracees,
    private readonly tally: Tally,
    private readonly out: Lineage,
  ) {}

  apply({ pid, event }: Message): void {
    if (event === 'attached') this.tracees.attached(pid);
    else if (event !== 'detached') {
      const tracee = this.tracees.known(pid) ?? this.tracees.of(0);
      tracee.names = this.tracees.table(archInMode(event, this.tally.arch));
    }
  }

  /** Takes a line, past its leader, that is about a thread and is no call. */
  read(body: string, pid: number): boolean {
    const exit = EXIT.exec(body);
    if (!exit) return NO_CALL.test(body);
    const tracee = pid === 0 ? this.tracees.lastOne() : this.tracees.of(pid);
    if (exit[1] === undefined) this.tracees.remove(tracee);
    else this.tracees.supersede(tracee, Number(exit[1]));
    return true;
  }

  /** Takes a line of a `-c` table. A row adds nothing for a call that the trace has shown. */
  readSummary(text: string, line: number): boolean {
    const printed = this.table.read(text);
    if (!printed) return printed === '';
    const { bits } = this.table;
    const call = this.tracees
      .table(bits ? archInMode(bits, this.tally.arch) : undefined)
      .named(printed);
    if (!this.tracees.hasCalls) this.tally.format = 'strace-summary';
    if (!call) this.unnamed(printed, line);
    else if (!call.seen) {
      const { name, arch } = call;
      const row = text.trim().replace(/\s+/g, ' ');
      this.out.syscall(
        plainRecord({
          name,
          arch,
          pid: 0,
          file: this.tally.file,
          line,
          text: row,
          count: this.table.countIn(row),
        }),
      );
    }
    return true;
  }

  /** A line shaped like a call has a name that no architecture has. */
  unnamed(printed: string, line: number): void {
    if (NUMBERED_CALL.test(printed)) this.tally.skipUnnamed(line);
    else this.tally.skip('shaped like a call, but not one that vkernel knows', line);
  }
}
