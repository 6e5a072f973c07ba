/** JSON with 64-bit integers, safe to show on a terminal. */
import { replaceUnsafe } from './terminal.js';

export interface JsonOptions {
  /** Spaces a level; 0, the default, gives one line. */
  readonly indent?: number;
  /**
   * How to write a bigint beyond 2^53: as a decimal `string` (the default), which every reader
   * keeps exact, or as a bare `number`, for formats that demand one, such as seccomp profiles.
   */
  readonly bigints?: 'string' | 'number';
}

export function formatJson(value: unknown, { indent, bigints }: JsonOptions = {}): string {
  // Node 20 has no JSON.rawJSON, so bare digits travel in a string that no input can guess.
  const mark = bigints === 'number' ? crypto.randomUUID() : '';
  const replacer = (_key: string, item: unknown): unknown => {
    if (typeof item !== 'bigint') return item;
    return Number.isSafeInteger(Number(item)) ? Number(item) : `${mark}${item}`;
  };
  const marked = JSON.stringify(value ?? null, replacer, indent);
  const json = mark ? marked.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1') : marked;
  return replaceUnsafe(json, (char) =>
    char === '\n' ? char : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
