/** Writes a vKI as YAML: one item a line, so that each can carry a comment and be cited. */
import type { DocumentPath } from '../../input/document.js';
import { formatJson } from '../../output/json.js';
import { safeLine } from '../../output/terminal.js';
import type { VkiConfig } from './config.js';

/** Comments may hold any text: it cannot leave its line. */
export interface VkiComments {
  /** Lines for the top of the file. */
  readonly header?: readonly string[];
  /** The comment for the key or list item at `path`, such as `['syscalls', 'allow', 3]`. */
  readonly at?: (path: DocumentPath) => string | undefined;
}

interface Line {
  readonly text: string;
  readonly path: DocumentPath;
}

const COMMENT_COLUMN = 28;
const PLAIN = /^([A-Za-z_/][\w./|*+-]*|0x[\da-f]+)$/;
const KEYWORD = /^(null|true|false|yes|no|on|off|y|n)$/i;

export function formatVki(config: VkiConfig, { header = [], at }: VkiComments = {}): string {
  const body = mappingLines(config, []).map(({ text, path }) => {
    const comment = at?.(path);
    return comment ? `${text.padEnd(COMMENT_COLUMN)} # ${safeLine(comment)}` : text;
  });
  return [...header.map((line) => `# ${safeLine(line)}`.trimEnd()), ...body, ''].join('\n');
}

/** A value on one line, as in `{ path: /etc/shadow, deny: rw }`. */
export function formatInline(value: unknown): string {
  if (typeof value === 'string') {
    return PLAIN.test(value) && !KEYWORD.test(value) ? value : formatJson(value);
  }
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(formatInline).join(', ')}]`;
  const fields = entriesOf(value).map(([key, field]) => `${key}: ${formatInline(field)}`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}

function mappingLines(mapping: object, parent: DocumentPath): Line[] {
  const indent = '  '.repeat(parent.length);
  return entriesOf(mapping).flatMap(([key, value]): Line[] => {
    const path = [...parent, key];
    if (typeof value !== 'object' || value === null || entriesOf(value).length === 0) {
      return [{ text: `${indent}${key}: ${formatInline(value)}`, path }];
    }
    const children = Array.isArray(value)
      ? value.map((item, n) => ({ text: `${indent}  - ${formatInline(item)}`, path: [...path, n] }))
      : mappingLines(value, path);
    return [{ text: `${indent}${key}:`, path }, ...children];
  });
}

function entriesOf(value: object): [string, unknown][] {
  return Object.entries(value).filter(([, field]) => field !== undefined);
}
