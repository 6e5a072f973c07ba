/** Line and bar charts as self-contained SVG. */
import type * as Plot from '@observablehq/plot';
import { escapeMarkup } from './markup.js';
import { safeLine } from './terminal.js';

export interface Chart {
  /** Lines join numeric x values; bars stand side by side at each x. */
  readonly kind: 'line' | 'bar';
  readonly title: string;
  /** Where the figures come from, such as "simulated" and the parameters. */
  readonly subtitle?: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly xScale?: 'linear' | 'log';
  readonly yScale?: 'linear' | 'log';
  readonly series: readonly Series[];
}

export interface Series {
  readonly name: string;
  readonly points: readonly { readonly x: number | string; readonly y: number }[];
  /** For a reference line, such as ideal speed-up. */
  readonly dashed?: boolean;
}

const WIDTH = 760;
const PLOT_HEIGHT = 400;
const MARGIN = 20;
const ROW = 18;
/** A generous width for one character at the font size of 12. */
const CHAR = 6.8;
/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000', '#999'];

export async function renderPlot(chart: Chart): Promise<string> {
  const [plot, { parseHTML }] = await Promise.all([
    import('@observablehq/plot'),
    import('linkedom'),
  ]);
  const body = plot.plot({
    document: parseHTML('<html></html>').document,
    width: WIDTH,
    height: PLOT_HEIGHT,
    marginLeft: 90,
    marginRight: 30,
    marginTop: 30,
    marginBottom: 50,
    y: {
      label: safeLine(chart.yLabel),
      type: chart.yScale,
      grid: true,
      nice: true,
      zero: chart.yScale !== 'log',
    },
    ...(chart.kind === 'line' ? lines(plot, chart) : bars(plot, chart)),
  });
  body.setAttribute('font-size', '12');
  const { elements, bottom } = heading(chart);
  const height = bottom + PLOT_HEIGHT;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui, sans-serif" font-size="12" color="#222" role="img">`,
    `<title>${escapeMarkup(chart.title)}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...elements,
    `<g transform="translate(0 ${bottom})">${String(body)}</g>`,
    '</svg>\n',
  ].join('\n');
}

function lines(plot: typeof Plot, { series, xLabel, xScale }: Chart): Plot.PlotOptions {
  const marks = series.flatMap(({ points, dashed }, index) => {
    const data = points.map(({ x, y }) => [typeof x === 'string' ? safeLine(x) : x, y]);
    const stroke = colourOf(index);
    if (dashed) return [plot.line(data, { stroke, strokeDasharray: '5 4' })];
    const dots = data.length <= 40 ? [plot.dot(data, { fill: stroke, r: 2.5 })] : [];
    return [plot.line(data, { stroke, strokeWidth: 2 }), ...dots];
  });
  // Cores double, so the values measured make better ticks than powers of ten.
  const xs = new Set(series.flatMap(({ points }) => points.map(({ x }) => x)));
  const ticks =
    xScale === 'log' && xs.size <= 12
      ? { ticks: xs, tickFormat: (x: number) => x.toLocaleString('en-US') }
      : {};
  return {
    x: {
      ...ticks,
      label: safeLine(xLabel),
      type: xScale,
      labelAnchor: 'center',
      labelArrow: false,
    },
    marks,
  };
}

function bars(plot: typeof Plot, { series, xLabel, yScale }: Chart): Plot.PlotOptions {
  const data = series.flatMap(({ points }, index) =>
    points.map(({ x, y }) => ({ group: safeLine(String(x)), index, y })),
  );
  // A logarithmic axis has no zero for the bars to stand on.
  const least = Math.min(...data.map(({ y }) => y).filter((y) => y > 0));
  const base = yScale === 'log' ? 10 ** Math.ceil(Math.log10(least) - 1) : 0;
  const fill = (bar: { index: number }): string => colourOf(bar.index);
  return {
    x: { axis: null, type: 'band' },
    fx: {
      label: safeLine(xLabel),
      axis: 'bottom',
      padding: 0.2,
      domain: new Set(data.map(({ group }) => group)),
    },
    marks: [plot.barY(data, { fx: 'group', x: 'index', y1: base, y2: 'y', fill })],
  };
}

/** Plot draws titles and legends as HTML, which an SVG file cannot hold. */
function heading({ title, subtitle = '', series }: Chart): { elements: string[]; bottom: number } {
  let y = 28;
  const elements = [text(MARGIN, y, title, 'font-size="16" font-weight="600"')];
  for (const line of safeLine(subtitle).match(/\S.{0,104}(?=\s|$)|\S{1,105}/g) ?? []) {
    elements.push(text(MARGIN, (y += ROW), line, 'fill="#555"'));
  }
  y += ROW + 6;
  let x = MARGIN;
  series.forEach(({ name }, index) => {
    const width = 32 + name.length * CHAR;
    if (x > MARGIN && x + width > WIDTH) [x, y] = [MARGIN, y + ROW];
    elements.push(
      `<rect x="${x}" y="${y - 10}" width="12" height="12" fill="${colourOf(index)}"/>`,
    );
    elements.push(text(x + 17, y, name, 'fill="#222"'));
    x += Math.ceil(width);
  });
  return { elements, bottom: y + 10 };
}

function text(x: number, y: number, content: string, attributes: string): string {
  return `<text x="${x}" y="${y}" ${attributes}>${escapeMarkup(content)}</text>`;
}

function colourOf(index: number): string {
  return COLOURS[index % COLOURS.length] ?? '#000';
}
