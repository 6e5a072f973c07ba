/** An expectation that was not met, and the comparisons that find one. */
import type { Document } from '../../input/document.js';
import type { Origin } from '../../input/errors.js';
import { placeOf } from '../events.js';
import type { TextMatch } from './config.js';

export interface Failure {
  /** `file:line` */
  readonly at: string;
  /** What was looked at, such as `verdict of openat(...)`. */
  readonly what: string;
  readonly expected: string;
  readonly actual: string;
}

/** How much of a text a failure shows. */
const MAX_SHOWN = 2000;

export function failure(origin: Origin, what: string, expected: string, actual: string): Failure {
  return { at: placeOf(origin), what, expected, actual };
}

/** `written` is the expectation's own key. */
export function compareValue(
  written: Document,
  what: string,
  expected: string | number | bigint | boolean | undefined,
  actual: string | number | boolean,
): Failure[] {
  if (expected === undefined || String(expected) === String(actual)) return [];
  return [failure(written.originOf(), what, String(expected), String(actual))];
}

/** Where there is no text at all, even `lacks` fails: nothing was looked at. */
export function compareText(
  written: Document,
  what: string,
  expected: TextMatch | undefined,
  text: string | undefined,
): Failure[] {
  if (expected === undefined) return [];
  const actual = text === undefined ? 'none' : show(text);
  if (typeof expected === 'string') {
    return text === expected ? [] : [failure(written.originOf(), what, show(expected), actual)];
  }
  return (['contains', 'lacks'] as const).flatMap((key) =>
    [expected[key] ?? []]
      .flat()
      .filter((part) => text?.includes(part) !== (key === 'contains'))
      .map((part) =>
        failure(written.originOf([key]), what, `text that ${key} ${show(part)}`, actual),
      ),
  );
}

function show(text: string): string {
  const rest = text.length - MAX_SHOWN;
  return (
    JSON.stringify(text.slice(0, MAX_SHOWN)) + (rest > 0 ? ` and ${rest} more characters` : '')
  );
}
