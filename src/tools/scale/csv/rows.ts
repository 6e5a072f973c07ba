/** Rows of a CSV file as people save it: any common delimiter, comments, titles and blank rows. */
import { CsvError, parse } from 'csv-parse/sync';
import { InputError, type Origin } from '../../../input/errors.js';
import { unpaste } from '../pasted-text.js';

export interface CsvRow {
  readonly cells: readonly string[];
  readonly origin: Origin;
}

export interface CsvFile {
  readonly file: string;
  readonly delimiter: string;
  readonly rows: readonly CsvRow[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLED_LINES = 20;
const MAX_COLUMNS = 1000;

/** The rows that hold anything, trimmed, without the columns that hold nothing. */
export function parseCsv(text: string, file: string): CsvFile {
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = unpaste(declared ? text.slice(declared[0].length - 1) : text).normalize();
  const delimiter = declared?.[1] ?? likeliestDelimiter(body);
  const rows: CsvRow[] = [];
  for (const [record, line] of records(body)) {
    const origin = { file, line };
    const cells = splitRecord(record, delimiter, origin);
    if (cells.length > MAX_COLUMNS) {
      throw new InputError(`has more than the limit of ${MAX_COLUMNS} columns`, origin);
    }
    if (cells.some((cell) => cell !== '')) rows.push({ cells, origin });
  }
  return { file, delimiter, rows: withoutEmptyColumns(rows) };
}

/** A heading without its case, punctuation and unit: `Self time (ms)` is `selftime`. */
export function headingKey(cell: string): string {
  const [words = ''] = cell.toLowerCase().split(/[([]/, 1);
  return words.replace(/[^\p{L}\p{N}%]/gu, '');
}

/** Each record with its first line. A quoted cell may run over several lines. */
function* records(text: string): Generator<[string, number]> {
  let open: string[] = [];
  let quoted = false;
  let line = 0;
  for (const content of text.split('\n')) {
    line++;
    if (!quoted && /^\s*(#\s|#?$)/.test(content)) continue;
    open.push(content);
    if (content.split('"').length % 2 === 0) quoted = !quoted;
    if (quoted) continue;
    yield [open.join('\n'), line - open.length + 1];
    open = [];
  }
  if (quoted) yield [open.join('\n'), line - open.length + 1];
}

function splitRecord(record: string, delimiter: string, origin: Origin): string[] {
  try {
    const [cells = []] = record.includes('"')
      ? parse(record, { delimiter, trim: delimiter !== '\t', relax_column_count: true })
      : [record.split(delimiter)];
    return cells.map((cell) => cell.trim());
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const reason = 'has a stray or unclosed quote; write a quote inside a quoted cell as ""';
    throw new InputError(reason, origin, { cause: error });
  }
}

/** The delimiter on most lines. A decimal comma is absent from the header, so it loses. */
function likeliestDelimiter(text: string): string {
  const lines = text
    .split('\n')
    .filter((line) => /^\s*[^#\s]/.test(line))
    .slice(0, SAMPLED_LINES)
    .map((line) => line.replace(/"[^"]*"/g, ''));
  const score = (delimiter: string): number =>
    lines.filter((line) => line.includes(delimiter)).length;
  return DELIMITERS.reduce((best, next) => (score(next) >= Math.max(1, score(best)) ? next : best));
}

function withoutEmptyColumns(rows: CsvRow[]): CsvRow[] {
  const used = new Set<number>();
  for (const { cells } of rows) cells.forEach((cell, index) => cell !== '' && used.add(index));
  return rows.map(({ cells, origin }) => ({ cells: cells.filter((_, i) => used.has(i)), origin }));
}
