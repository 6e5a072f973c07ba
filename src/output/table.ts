/** Aligned columns for a terminal. */
import { type Paint, type Palette, PLAIN } from './colour.js';
import { safeLine } from './terminal.js';

export type Cell = string | number | bigint | { readonly text: string; readonly paint: Paint };

/** A figure, perhaps with a unit, or the dash that stands for none. */
const FIGURE = /^([-+]?\d[\d,.]*\s?[a-zµ%×/]{0,5}|-|)$/i;

/**
 * The header and rows as lines, with no final line feed. Cells are made safe for the terminal, and
 * a column of figures is aligned right. An empty header prints no header line.
 */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly Cell[])[],
  palette: Palette = PLAIN,
): string {
  const titles = header.map((text) => ({ text, paint: palette.bold }));
  const all = header.length > 0 ? [titles, ...rows] : rows;
  const count = all.reduce((most, row) => Math.max(most, row.length), 0);
  const columns = Array.from({ length: count }, (_, index) => ({
    width: all.reduce((most, row) => Math.max(most, textOf(row[index]).length), 0),
    right: rows.length > 0 && rows.every((row) => FIGURE.test(textOf(row[index]))),
  }));
  const line = (row: readonly Cell[]): string =>
    columns.map(({ width, right }, index) => pad(row[index], width, right)).join('  ');
  return all.map((row) => line(row).trimEnd()).join('\n');
}

function pad(cell: Cell | undefined, width: number, right: boolean): string {
  const text = textOf(cell);
  const painted = typeof cell === 'object' ? cell.paint(text) : text;
  const space = ' '.repeat(width - text.length);
  return right ? space + painted : painted + space;
}

function textOf(cell: Cell | undefined): string {
  return safeLine(typeof cell === 'object' ? cell.text : String(cell ?? ''));
}
