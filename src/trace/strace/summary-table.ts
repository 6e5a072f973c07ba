/** The table that `strace -c` prints, with any choice of columns. */
import type { Arch } from '../../abi/arch.js';

const TITLE = /^System call usage summary for (\d+) bit mode:$/;
const HEADER = /^(?:(?:% time|[a-z/]+) +){0,12}syscall(?: +(?:% time|[a-z/]+)){0,12}$/;
const RULE = /^-{4,}( +-{4,}){0,12}$/;
const ROW = /^(?:[\d.,]+ +){0,9}([a-z_]\w*)(?: +[\d.,]+){0,9}$/;
const USUAL_ROW = /^\d+[.,]\d\d +\d+[.,]\d{6} /;

/** The architecture of a process that strace says "runs in N bit mode", on a machine of `arch`. */
export function archInMode(bits: string, arch: Arch): Arch {
  const isArm = arch === 'arm' || arch === 'aarch64';
  if (bits === '32') return isArm ? 'arm' : 'i386';
  return isArm ? 'aarch64' : 'x86_64';
}

const USUAL_COLUMNS = ['time', 'seconds', 'usecs/call', 'calls', 'errors', 'syscall'];

export class SummaryTable {
  /** '32' once a title says that the rows are of 32-bit calls. */
  bits: string | undefined;
  private columns = USUAL_COLUMNS;
  private place: 'outside' | 'header' | 'rows' | 'total' = 'outside';

  /** The `calls` column of a row, in which `errors` may be blank. */
  countIn(row: string): number | undefined {
    const cells = row.split(' ');
    const isFull = cells.length === this.columns.length;
    const columns = this.columns.filter((column) => isFull || column !== 'errors');
    return Number(cells[columns.indexOf('calls')]) || undefined;
  }

  /** The name in a row; '' for the table's other lines; undefined for a line not of a table. */
  read(text: string): string | undefined {
    const line = text.length > 200 ? '?' : text.trim().replaceAll('\t', ' ');
    const bits = TITLE.exec(line)?.[1];
    if (bits) this.bits = bits;
    // The program's last output may have had no newline.
    if (bits || HEADER.test(line) || / +seconds +usecs\/call /.test(line)) {
      this.place = 'header';
      this.columns = HEADER.test(line) ? line.replace('% ', '').split(/ +/) : USUAL_COLUMNS;
      return '';
    }
    if (RULE.test(line)) {
      this.place =
        this.place === 'rows'
          ? 'total'
          : this.place === 'header' || /^-+ -+ /.test(line)
            ? 'rows'
            : 'outside';
      return '';
    }
    const isInside = this.place === 'rows' || this.place === 'total' || USUAL_ROW.test(line);
    const name = isInside && /\d/.test(line) ? ROW.exec(line)?.[1] : undefined;
    if (name === undefined || name === 'total') this.place = 'outside';
    return name === 'total' ? '' : name;
  }
}
