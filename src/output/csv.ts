/** CSV that a spreadsheet opens as data, never as formulas. */
import { safeText } from './terminal.js';

export type CsvCell = string | number | bigint | boolean | null | undefined;

/** The header and rows as lines, with no final line feed. */
export function formatCsv(
  header: readonly string[],
  rows: readonly (readonly CsvCell[])[],
): string {
  return [header, ...rows].map((row) => row.map(field).join(',')).join('\n');
}

function field(cell: CsvCell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const isFormula = /^\s*[=+\-@]/.test(cell) && !/^[-+]?\d+(\.\d+)?%?$/.test(cell);
  const text = safeText(isFormula ? `'${cell}` : cell);
  return /[",;\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
