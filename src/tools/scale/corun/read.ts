/** Reads co-run matrices from CSV: run times, and the readings of candidate metrics. */
import { InputError } from '../../../input/errors.js';
import { quote, unknownWord } from '../../../input/suggest.js';
import { isNumber, numberReader, type NumberReader } from '../csv/numbers.js';
import { type CsvFile, type CsvRow, parseCsv } from '../csv/rows.js';
import type { CorunMatrix } from './matrix.js';

const MAX_PROGRAMS = 256;
/** Names for the row of readings taken with nothing in the background. */
const ALONE = ['alone', 'solo', 'none', 'baseline', '-', ''];

/** A header of programs, then a row for each background program and one named `alone`. */
export function parseCorunMatrix(text: string, file: string): CorunMatrix {
  const csv = parseCsv(text, file);
  const { header, body } = splitTable(csv, 1);
  return matrixOf(header, body, numberReader(csv));
}

/** The same with a first column that names the metric. Programs come in the order given. */
export function parseMetricReadings(
  text: string,
  file: string,
  programs: readonly string[],
): Map<string, CorunMatrix> {
  const csv = parseCsv(text, file);
  const { header, body } = splitTable(csv, 2);
  const rest = ({ cells, origin }: CsvRow): CsvRow => ({ cells: cells.slice(1), origin });
  const groups = new Map<string, { name: string; rows: CsvRow[] }>();
  for (const row of body) {
    const name = row.cells[0] ?? '';
    if (name === '') throw new InputError('the metric has no name', row.origin);
    const group = groups.get(name.toLowerCase()) ?? { name, rows: [] };
    group.rows.push(rest(row));
    groups.set(name.toLowerCase(), group);
  }
  const read = numberReader(csv);
  return new Map(
    [...groups.values()].map(({ name, rows }) => [
      name,
      matrixOf(rest(header), rows, read, programs),
    ]),
  );
}

/**
 * The header is the row above the first figures; what stands above it is a title. Columns are put
 * in order: the metric's name if `labels` is 2, the background, the figures. Remarks are dropped.
 */
function splitTable({ rows, file }: CsvFile, labels: number): { header: CsvRow; body: CsvRow[] } {
  const first = rows.findIndex(({ cells }) => cells.filter(isNumber).length > 1);
  const [header, body] = [rows[first - 1], rows.slice(first)];
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const columns = Array.from({ length: width }, (_, index) => index);
  const holds = (column: number, test: (cell: string) => boolean): boolean =>
    body.some(({ cells }) => test(cells[column] ?? ''));
  const figures = columns.filter((column) => holds(column, isNumber));
  const words = columns.filter((column) => !figures.includes(column));
  const programs = new Set(figures.map((column) => header?.cells[column]?.toLowerCase()));
  const background =
    words.find((column) => holds(column, (cell) => programs.has(cell.toLowerCase()))) ??
    words[labels - 1];
  if (!header || background === undefined || words.length < labels) {
    const example = `${labels > 1 ? 'metric,' : ''}background,EP,MG`;
    const reason = `expected a header such as "${example}" above rows of figures`;
    throw new InputError(reason, rows[0]?.origin ?? { file });
  }
  const metric = words.filter((column) => column !== background).slice(0, labels - 1);
  const order = [...metric, background, ...figures];
  const arrange = ({ cells, origin }: CsvRow): CsvRow => ({
    cells: order.map((column) => cells[column] ?? ''),
    origin,
  });
  return { header: arrange(header), body: body.map(arrange) };
}

function matrixOf(
  header: CsvRow,
  body: readonly CsvRow[],
  read: NumberReader,
  order?: readonly string[],
): CorunMatrix {
  const names = programNames(header);
  const keys = names.map((name) => name.toLowerCase());
  const programs = order ?? names;
  const columns = programs.map((name) => keys.indexOf(name.toLowerCase()) + 1);
  const absent = programs[columns.indexOf(0)];
  if (absent !== undefined) throw new InputError(`has no column ${quote(absent)}`, header.origin);

  const rows = new Map<string, CsvRow>();
  for (const row of body) {
    const label = row.cells[0] ?? '';
    const named = keys.includes(label.toLowerCase());
    if (!named && !ALONE.includes(label.toLowerCase())) {
      throw new InputError(unknownWord('program', label, [...names, 'alone']), row.origin);
    }
    const key = named ? label.toLowerCase() : '';
    if (rows.has(key)) throw new InputError(`a second row for ${quote(label)}`, row.origin);
    rows.set(key, row);
  }
  const readings = (background: string): number[] => {
    const row = rows.get(background.toLowerCase());
    if (!row) throw new InputError(`has no row ${quote(background || 'alone')}`, body[0]?.origin);
    return columns.map((column) => {
      const what = `the figure for ${quote(names[column - 1] ?? '')}`;
      const value = read(row, column, what);
      if (value === 0) throw new InputError(`${what} must be above 0`, row.origin);
      return value;
    });
  };
  return { programs, alone: readings(''), beside: programs.map(readings) };
}

function programNames({ cells, origin }: CsvRow): string[] {
  const names = cells.slice(1);
  if (names.length < 2 || names.length > MAX_PROGRAMS) {
    throw new InputError(`needs 2 to ${MAX_PROGRAMS} programs, not ${names.length}`, origin);
  }
  if (names.includes('')) throw new InputError('a column of figures has no name', origin);
  const keys = names.map((name) => name.toLowerCase());
  const twice = names.find((name, index) => keys.indexOf(name.toLowerCase()) !== index);
  if (twice !== undefined) throw new InputError(`names ${quote(twice)} twice`, origin);
  return names;
}
