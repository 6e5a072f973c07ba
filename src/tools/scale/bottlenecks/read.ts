/** Tells a profile's format by its content, and hands it to that format's reader. */
import { InputError } from '../../../input/errors.js';
import { displayName, readText } from '../../../input/text.js';
import { parseCsv } from '../csv/rows.js';
import { unpaste } from '../pasted-text.js';
import { isCsvHeader, parseCsvProfile } from './csv-profile.js';
import { isFoldedLine, parseFolded } from './folded.js';
import { isOpreportHeader, parseOpreport } from './opreport.js';
import { isPerfReportLine, parsePerfReport } from './perf-report.js';
import { type Profile, totalTime } from './profile.js';

/** A CSV header may stand under this many lines of titles. */
const HEADER_LINES = 20;

/** The profiles in two files, or in one CSV table with the columns function, Ts and Tm. */
export function loadProfiles(single: string, multi?: string): [single: Profile, multi: Profile] {
  if (multi === undefined) return parseProfilePair(readText(single), displayName(single));
  const load = (path: string): Profile => parseProfile(readText(path), displayName(path));
  return [load(single), load(multi)];
}

/** A `perf report --stdio`, an opreport, folded stacks or a CSV table. */
export function parseProfile(text: string, file: string): Profile {
  return withTime(parseAnyFormat(unpaste(text).split('\n'), file));
}

function parseProfilePair(text: string, file: string): [single: Profile, multi: Profile] {
  if (!text.split('\n', HEADER_LINES).some((line) => isCsvHeader(line) && /tm/i.test(line))) {
    const reason = 'is not a table of function, Ts and Tm; give two profiles, one core and many';
    throw new InputError(reason, { file });
  }
  const csv = parseCsv(text, file);
  return [withTime(parseCsvProfile(csv, ['ts'])), withTime(parseCsvProfile(csv, ['tm']))];
}

function parseAnyFormat(lines: string[], file: string): Profile {
  if (lines.some(isPerfReportLine)) return parsePerfReport(lines, file);
  if (lines.slice(0, HEADER_LINES).some(isCsvHeader)) {
    return parseCsvProfile(parseCsv(lines.join('\n'), file));
  }
  if (lines.some(isOpreportHeader)) return parseOpreport(lines, file);
  const first = lines.findIndex((line) => /^\s*[^#\s]/.test(line));
  if (first < 0) throw new InputError('is empty', { file });
  if (isFoldedLine(lines[first] ?? '')) return parseFolded(lines, file);
  const formats = 'perf report --stdio, opreport --symbols, folded stacks, or CSV';
  const reason = `is not a profile; expected ${formats} with the header function,samples`;
  throw new InputError(reason, { file, line: first + 1 });
}

function withTime(profile: Profile): Profile {
  const time = totalTime(profile.entries);
  if (time > 0 && Number.isFinite(time)) return profile;
  throw new InputError(time > 0 ? 'has times too large to add' : 'has no samples', {
    file: profile.file,
  });
}
