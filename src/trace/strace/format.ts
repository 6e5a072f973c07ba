/** Prints values the way strace does. The text is printable ASCII and parses back. */
import type { Value } from '../record.js';
import { quoteBytes } from './quoting.js';

export function formatValue(value: Value): string {
  switch (value.kind) {
    case 'int':
      return value.value > 0xffffffffn ? `0x${value.value.toString(16)}` : String(value.value);
    case 'string':
      return quoteBytes(value.bytes) + (value.truncated ? '...' : '');
    case 'array':
      return `${value.inverted ? '~' : ''}[${value.items.map(formatValue).join(', ')}]`;
    case 'struct':
      return `{${[...value.fields].map(formatField).join(', ')}}`;
    case 'macro':
      return `${value.name}(${value.args.map(formatValue).join(', ')})`;
    case 'variable':
      return value.offset === 0n ? `$${value.name}` : `$${value.name} + ${value.offset}`;
    case 'unknown':
      return value.text.replace(/[^ -~]/g, '?');
  }
}

function formatField([name, value]: readonly [string, Value]): string {
  return /^\d/.test(name) ? formatValue(value) : `${name}=${formatValue(value)}`;
}
