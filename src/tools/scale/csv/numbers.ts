/** Numbers in a CSV file, whichever decimal and thousands marks its author's locale uses. */
import { InputError } from '../../../input/errors.js';
import { quote } from '../../../input/suggest.js';
import type { CsvFile, CsvRow } from './rows.js';

/** Reads one cell as a number that is not negative. `what` names the cell in messages. */
export type NumberReader = (row: CsvRow, column: number, what: string) => number;

const MAX_LENGTH = 40;
const SPELLINGS = {
  '.': /^(\d+|[1-9]\d{0,2}(,\d{3})+)?(\.\d*)?(e[-+]?\d+)?$/i,
  ',': /^(\d+|[1-9]\d{0,2}(\.\d{3})+)?(,\d*)?(e[-+]?\d+)?$/i,
};
type DecimalMark = keyof typeof SPELLINGS;

/** `1,234` is read as the file's other numbers show it should be, and refused if none does. */
export function numberReader(csv: CsvFile): NumberReader {
  const shown = decimalMarkShown(csv);
  return ({ cells, origin }, column, what) => {
    const cell = cells[column] ?? '';
    if (cell === '') throw new InputError(`${what} is missing`, origin);
    const readings = { '.': read(cell, '.'), ',': read(cell, ',') };
    const mark = shown ?? (cell.includes(',') || csv.delimiter === ';' ? undefined : '.');
    if (!mark && (readings['.'] ?? readings[',']) !== (readings[','] ?? readings['.'])) {
      const reason = `${what} ${quote(cell)} may be ${readings['.']} or ${readings[',']}`;
      throw new InputError(`${reason}; save the file without thousands separators`, origin);
    }
    const value = readings[mark ?? '.'] ?? readings['.'] ?? readings[','];
    if (value !== undefined) return value;
    throw new InputError(`${what} is ${quote(cell)}, not a number of zero or more`, origin);
  };
}

export function isNumber(cell: string): boolean {
  return (read(cell, '.') ?? read(cell, ',')) !== undefined;
}

function decimalMarkShown({ rows }: CsvFile): DecimalMark | undefined {
  for (const cell of rows.flatMap(({ cells }) => cells)) {
    const [point, comma] = [read(cell, '.'), read(cell, ',')];
    if ((point === undefined) !== (comma === undefined)) return point === undefined ? ',' : '.';
  }
  return undefined;
}

function read(cell: string, mark: DecimalMark): number | undefined {
  if (cell.length > MAX_LENGTH) return undefined;
  const bare = cell.replace(/^\+|\s*%$|(?<=\d)[\s'’_](?=\d{3})/g, '');
  if (!/^[.,]?\d/.test(bare) || !SPELLINGS[mark].test(bare)) return undefined;
  const value = Number(bare.replaceAll(mark === '.' ? ',' : '.', '').replace(',', '.'));
  return Number.isFinite(value) ? value : undefined;
}
