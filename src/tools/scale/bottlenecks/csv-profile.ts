/** Reads function times from CSV: one profile, or both when the columns are Ts and Tm. */
import { InputError } from '../../../input/errors.js';
import { isNumber, numberReader } from '../csv/numbers.js';
import { type CsvFile, type CsvRow, headingKey } from '../csv/rows.js';
import { type Profile, profileEntry, totalTime } from './profile.js';

const NAME = ['function', 'functionname', 'func', 'symbol', 'symbolname', 'name'];
const LOCATION = ['location', 'module', 'image', 'imagename', 'sharedobject', 'dso'];
const AMOUNT = ['selftime', 'self', 'time', 'cputime', 'samples', 'count', 'period', 'cycles'];
const SHARE = ['overhead', 'percent', '%'];

/** Whether a line names a function column and something else, as a header does. */
export function isCsvHeader(line: string): boolean {
  const cells = line.split(/[,;\t|]/, 100).map(headingKey);
  const has = (keys: string[]): boolean => cells.some((cell) => keys.includes(cell));
  return has(NAME) && has([...AMOUNT, ...SHARE, 'ts', 'tm']);
}

/** The profile in the first column that has one of `headings`. */
export function parseCsvProfile(csv: CsvFile, headings = [...AMOUNT, ...SHARE]): Profile {
  const { file, rows } = csv;
  const header = rows.find((row) => columnOf(row, NAME) >= 0 && columnOf(row, headings) >= 0);
  if (!header) {
    const reason = `needs a header with a function column and one of: ${headings.join(', ')}`;
    throw new InputError(reason, rows[0]?.origin ?? { file });
  }
  const [nameAt, timeAt] = [columnOf(header, NAME), columnOf(header, headings)];
  const locationAt = columnOf(header, LOCATION);
  const heading = header.cells[timeAt] ?? '';
  const readNumber = numberReader(csv);
  const body = rows.slice(rows.indexOf(header) + 1).filter(({ cells }) => {
    const name = cells[nameAt] ?? '';
    return name !== header.cells[nameAt] && !/^(grand )?totals?:?$/i.test(name);
  });
  const entries = body.map((row) => {
    const name = row.cells[nameAt] ?? '';
    if (name === '') throw new InputError('the function has no name', row.origin);
    if (row.cells.slice(header.cells.length).some(isNumber)) {
      const reason = `has more cells than the header; quote a cell that holds "${csv.delimiter}"`;
      throw new InputError(reason, row.origin);
    }
    return profileEntry(name, row.cells[locationAt] ?? '', readNumber(row, timeAt, heading));
  });
  const inPercent =
    SHARE.includes(headingKey(heading)) ||
    heading.includes('%') ||
    body.some(({ cells }) => cells[timeAt]?.endsWith('%'));
  const unit = inPercent ? '%' : unitOf(heading);
  const total = inPercent ? 100 : totalTime(entries);
  return { file, format: 'csv', unit, total, entries, warnings: [] };
}

function columnOf({ cells }: CsvRow, headings: readonly string[]): number {
  const keys = cells.map(headingKey);
  return headings.map((heading) => keys.indexOf(heading)).find((index) => index >= 0) ?? -1;
}

/** `Time (ms)` counts ms, and `Samples` samples. */
function unitOf(heading: string): string {
  const key = headingKey(heading);
  const named = key === 'samples' || key === 'cycles' ? key : 'time';
  return /[([]([^()[\]]{1,20})[)\]]$/.exec(heading)?.[1] ?? named;
}
