/** How a vkscale result is shown: columns declared once serve both the table and the CSV. */
import type { Palette } from '../../output/colour.js';
import { formatCsv } from '../../output/csv.js';
import type { Chart } from '../../output/plot.js';
import { formatTable } from '../../output/table.js';
import { safeLine } from '../../output/terminal.js';

export interface Figures {
  /** Lines of text and tables, in reading order. */
  readonly blocks: readonly (string | Sheet)[];
  /** The table that `--csv` prints. */
  readonly csv: Sheet;
  readonly chart: Chart;
}

export interface Sheet {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Datum[])[];
}

type Datum = string | number | null | undefined;

/** Its heading in CSV and in the table, and how the table rounds it. No heading: CSV only. */
type Column = readonly [key: string, heading?: string, format?: (value: number) => string];

export function sheet<Key extends string>(
  records: readonly Partial<Record<NoInfer<Key>, Datum>>[],
  columns: readonly (readonly [Key, string?, ((value: number) => string)?])[],
): Sheet {
  return { columns, rows: records.map((record) => columns.map(([key]) => record[key])) };
}

export function figuresAsText({ blocks }: Figures, palette?: Palette): string {
  return blocks
    .map((block) =>
      typeof block === 'string'
        ? block.split('\n').map(safeLine).join('\n')
        : asTable(block, palette),
    )
    .join('\n\n');
}

export function figuresAsCsv({ csv }: Figures): string {
  return formatCsv(
    csv.columns.map(([key]) => key),
    csv.rows,
  );
}

export function fixed(digits: number): (value: number) => string {
  return (value) => (Number(value.toFixed(digits)) || 0).toFixed(digits);
}

export function percent(share: number): string {
  return `${fixed(1)(share * 100)}%`;
}

/** For figures of unknown size: whole when large, and never fewer than three digits. */
export function amount(value: number): string {
  const size = Math.abs(value);
  if (size >= 1000) return Math.round(value).toLocaleString('en-US');
  return size >= 0.1 || size === 0 ? value.toFixed(2) : value.toPrecision(3);
}

function asTable({ columns, rows }: Sheet, palette?: Palette): string {
  const shown = columns.flatMap(([, heading, format], index) =>
    heading === undefined ? [] : [{ heading, format, index }],
  );
  const cells = rows.map((row) =>
    shown.map(({ format, index }) => {
      const datum = row[index] ?? '-';
      return typeof datum === 'number' && format ? format(datum) : datum;
    }),
  );
  return formatTable(
    shown.map(({ heading }) => heading),
    cells,
    palette,
  );
}
