/** Reads folded stacks, as FlameGraph's stackcollapse scripts and many profilers write them. */
import { InputError } from '../../../input/errors.js';
import { quote } from '../../../input/suggest.js';
import { type Profile, type ProfileEntry, profileEntry, totalTime } from './profile.js';

/** A stack's time belongs to its last frame: the callers were only waiting for it. */
export function parseFolded(lines: readonly string[], file: string): Profile {
  const entries: ProfileEntry[] = [];
  for (const [index, line] of lines.entries()) {
    const text = line.trim();
    if (text === '' || text.startsWith('#')) continue;
    const entry = parseStack(text);
    if (!entry) {
      const reason = `expected a folded stack such as "main;read 12", not ${quote(text)}`;
      throw new InputError(reason, { file, line: index + 1 });
    }
    entries.push(entry);
  }
  const total = totalTime(entries);
  return { file, format: 'folded', unit: 'samples', total, entries, warnings: [] };
}

export function isFoldedLine(line: string): boolean {
  return parseStack(line.trim()) !== undefined;
}

function parseStack(text: string): ProfileEntry | undefined {
  const gap = Math.max(text.lastIndexOf(' '), text.lastIndexOf('\t'));
  const count = text.slice(gap + 1);
  if (gap < 1 || !/^\d{1,20}(\.\d+)?$/.test(count)) return undefined;
  const stack = text.slice(0, gap).trimEnd();
  const frame = stack.slice(stack.lastIndexOf(';') + 1);
  // The suffix marks kernel, JIT-compiled, inlined and waker frames; DTrace writes module`function.
  const name = frame.replace(/_\[[kjiw]\]$/, '').replace(/\+0x[\da-f]+$/, '');
  const tick = name.indexOf('`');
  const image = frame.endsWith('_[k]') ? 'kernel' : name.slice(0, Math.max(0, tick));
  return name === '' ? undefined : profileEntry(name.slice(tick + 1), image, Number(count));
}
