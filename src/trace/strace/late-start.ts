/** Finds strace's text in a line that begins with output which had no newline of its own. */
import { findEquals, findUnfinished, openParentheses, RESULT_COLUMN } from './line-shape.js';
import type { NameTable } from './name-table.js';

const SURE_START =
  /\[pid +\d+[\]<]|<\.\.\. \w{1,40} resumed>|\+\+\+ (?:exited|killed) |(?:\d\d:\d\d:\d\d|\d{10})(?:\.\d{3,9})? \w{1,40}\(/;

const MAX_OUTPUT = 4096;

/**
 * The index at which strace's text begins, if that is after the start of the line; else -1.
 * `pads` says that the log pads its results, which one made with `-a0` does not.
 */
export function findLateStart(line: string, names: NameTable, pads: boolean): number {
  const head = line.slice(0, MAX_OUTPUT);
  const sure = head.search(SURE_START);
  if (sure >= 0) return sure || -1;
  const equals = findUnfinished(line, 0, line.length) < 0 ? findEquals(line, 0, line.length) : -1;
  if (equals <= (pads ? RESULT_COLUMN : 0)) return -1;
  const isPadded = line[equals - 2] === ' ';
  for (const { 0: word, index } of head.matchAll(/\w{1,40}(?=\()/g)) {
    for (let start = index; start < index + word.length; start++) {
      if (start === 0 || !names.named(line.slice(start, index + word.length))) continue;
      // A program's own message about a call has a blank before the name, or a longer name.
      const fits = isPadded
        ? equals - start === RESULT_COLUMN
        : (equals - start >= RESULT_COLUMN || (!pads && /\W/.test(line.slice(0, start)))) &&
          !/[\s_]/.test(line.charAt(start - 1));
      if (fits) return openParentheses(line.slice(start, equals)) === 0 ? start : -1;
    }
  }
  return -1;
}
