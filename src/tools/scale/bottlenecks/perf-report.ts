/** Reads `perf report --stdio`, flat or with call graphs, with or without its header. */
import { InputError, type Warning } from '../../../input/errors.js';
import { type Profile, type ProfileEntry, profileEntry } from './profile.js';

const PERCENT = /^(\d{1,3}[.,]\d+)%$/;
/** The privilege level that perf prints before a symbol: user, kernel, guest or hypervisor. */
const LEVEL = /(?:^|\s)\[([.kguH])\] /;

export function isPerfReportLine(line: string): boolean {
  const text = line.trimStart();
  return /^#\s+(Overhead|Children)\s/.test(text) || (startsWithShare(text) && LEVEL.test(text));
}

export function parsePerfReport(lines: readonly string[], file: string): Profile {
  const entries: ProfileEntry[] = [];
  const warnings: Warning[] = [];
  let headings: string[] = [];
  let event = 'events';
  let eventCount: number | undefined;
  for (const [index, line] of lines.entries()) {
    const text = line.trim();
    const origin = { file, line: index + 1 };
    if (text.startsWith('# Samples:')) {
      if (entries.length > 0) {
        warnings.push({ message: `only the first event, ${event}, is used`, origin });
        break;
      }
      event = /of events? '([^':]+)/.exec(text)?.[1] ?? event;
    } else if (text.startsWith('# Event count')) {
      eventCount = Number(/: (\d{1,20})$/.exec(text)?.[1]) || undefined;
    } else if (/^#\s+(Overhead|Children)\s/.test(text)) {
      headings = leadingColumns(text.slice(1));
      if (!headings.includes('Symbol')) {
        throw new InputError('has no Symbol column; use perf report --sort dso,symbol', origin);
      }
    } else if (startsWithShare(text) && LEVEL.test(text)) {
      entries.push(parseRow(text, headings, (eventCount ?? 100) / 100));
    } else if (line.startsWith(' ') && columns(text).length > 1 && startsWithShare(text)) {
      throw new InputError('this row has no symbol; is the report cut short?', origin);
    }
  }
  const unit = eventCount === undefined ? '%' : event;
  return { file, format: 'perf', unit, total: eventCount ?? 100, entries, warnings };
}

function parseRow(text: string, headings: readonly string[], onePercent: number): ProfileEntry {
  const words = text.split(/\s+/, 32);
  const shares = words.slice(
    0,
    words.findIndex((word) => !PERCENT.test(word)),
  );
  // Children comes before Self, each with one figure for every event of a group.
  const withChildren = headings.length > 0 ? headings[0] === 'Children' : shares.length === 2;
  const selfAt = headings.includes('sys') ? 1 : Math.floor(shares.length / 2);
  const share = parseFloat((shares[withChildren ? selfAt : 0] ?? '0').replace(',', '.'));
  const [before = '', level] = text.split(LEVEL, 2);
  const [symbol = '', ...after] = columns(
    text.slice(before.length).trimStart().slice('[.] '.length),
  );
  const image = level === 'k' ? 'kernel' : imageOf(leadingColumns(before), after, headings);
  return profileEntry(symbol, image, share * onePercent);
}

/** Counts from the symbol, since a command's name may hold spaces of its own. */
function imageOf(before: string[], after: string[], headings: readonly string[]): string {
  if (headings.length > 0 && !headings.includes('Shared Object')) return '';
  const offset = headings.indexOf('Shared Object') - headings.indexOf('Symbol') || -1;
  const image = (offset < 0 ? before.at(offset) : after[offset - 1]) ?? '';
  return PERCENT.test(image) ? '' : image;
}

function startsWithShare(text: string): boolean {
  return /^\d{1,3}[.,]\d+%\s/.test(text);
}

function columns(text: string): string[] {
  return text.trim().split(/\s{2,}|\t/);
}

/** Those before a symbol. Pasting may have squeezed the gaps between them to one space. */
function leadingColumns(text: string): string[] {
  const found = columns(text);
  return found.length > 1 ? found : (text.match(/Shared Object|\S+/g) ?? []);
}
