/** Reads OProfile's `opreport --symbols`, whichever optional columns it was asked for. */
import { InputError, type Origin } from '../../../input/errors.js';
import { quote } from '../../../input/suggest.js';
import { type Profile, type ProfileEntry, profileEntry, totalTime } from './profile.js';

const HEADINGS = /vma|cum\. samples|cum\. %|samples|%|linenr info|(?:image|app|symbol) name/g;
/** One cell. Anonymous memory and missing line numbers are spelled with spaces. */
const CELL = /\s*(\(no location information\)|\S+(?: \((?:tgid:[^()]*|deleted)\))?)/y;

export function isOpreportHeader(line: string): boolean {
  return /^(vma\s+)?samples(\s+(%|cum\.)|\|)/.test(line.trimStart());
}

export function parseOpreport(lines: readonly string[], file: string): Profile {
  const start = lines.findIndex(isOpreportHeader);
  const header = lines[start] ?? '';
  const headings: string[] = header.match(HEADINGS) ?? [];
  if (headings.at(-1) !== 'symbol name') {
    throw new InputError('lists no symbols; use opreport --symbols', { file, line: start + 1 });
  }
  const counted = lines.slice(0, start).find((line) => line.trimStart().startsWith('Counted '));
  const period = Number(/ count (\d{1,12})$/.exec(counted?.trimEnd() ?? '')?.[1] ?? 0);
  const entries: ProfileEntry[] = [];
  for (const [index, line] of lines.entries()) {
    // Callers, callees and per-address details are indented under the function's own row.
    const isOwnRow = line.search(/[^\s-]/) === header.search(/\S/);
    if (index <= start || !isOwnRow || isOpreportHeader(line)) continue;
    entries.push(parseRow(line, headings, period || 1, { file, line: index + 1 }));
  }
  const unit = (period && counted?.trim().split(' ')[1]) || 'samples';
  return { file, format: 'opreport', unit, total: totalTime(entries), entries, warnings: [] };
}

function parseRow(line: string, headings: string[], period: number, origin: Origin): ProfileEntry {
  const cells = new Map<string, string>();
  let end = 0;
  for (const heading of headings.slice(0, -1)) {
    CELL.lastIndex = end;
    const [whole = '', cell = ''] = CELL.exec(line) ?? [];
    end += whole.length;
    // Further events repeat the samples and % columns.
    if (!cells.has(heading)) cells.set(heading, cell);
  }
  const samples = cells.get('samples') ?? '';
  const symbol = line.slice(end).trim();
  if (!/^\d{1,20}$/.test(samples) || symbol === '') {
    throw new InputError(`expected a sample count and a symbol, not ${quote(line.trim())}`, origin);
  }
  const [image = ''] = (cells.get('image name') ?? cells.get('app name') ?? '').split(' (', 1);
  return profileEntry(symbol, image, Number(samples) * period);
}
