/** Events for a terminal: a call as strace would show it, and beneath a denial, its cause. */
import { encodeBytes } from '../abi/bytes.js';
import type { Output } from '../hostkernel/syscalls/call.js';
import { PLAIN, type Palette } from '../output/colour.js';
import { safeLine } from '../output/terminal.js';
import { quoteBytes } from '../trace/strace/quoting.js';
import { isExitEvent, isSyscallEvent, type ContainerEvent, type SyscallEvent } from './events.js';

export function formatEvent(event: ContainerEvent, palette: Palette = PLAIN): string {
  if (isExitEvent(event)) {
    const how = event.signal ? `killed by ${event.signal}` : `exited with ${event.status}`;
    return palette.dim(`+++ ${safeLine(event.container)} ${how} +++`);
  }
  const prefix = event.pid > 1 ? palette.dim(`[pid ${event.pid}] `) : '';
  if (!isSyscallEvent(event)) return prefix + palette.cyan(`--- ${safeLine(event.message)} ---`);

  const paint = {
    allow: String,
    log: String,
    deny: palette.red,
    kill: palette.red,
    unmodelled: palette.yellow,
  };
  const lines = [
    `${prefix}${safeLine(event.call ?? `${event.name}(...)`)} = ${paint[event.verdict](formatResult(event))}`,
  ];
  const read = formatOutputs(event);
  if (read) lines[0] += palette.dim(`  ${safeLine(read)}`);
  if (event.by) {
    const what =
      { kill: 'killed', log: 'logged', unmodelled: 'logged' }[event.verdict as string] ?? 'denied';
    const heading = `${what} by ${event.by === 'capability' ? 'the capability ceiling' : `a ${event.by} rule`}`;
    const colour = what === 'logged' ? palette.yellow : palette.red;
    lines.push(
      `    ${colour(heading)} at ${palette.bold(safeLine(event.rule ?? ''))}: ${safeLine(event.reason ?? '')}`,
    );
  } else if (event.reason) {
    lines.push(palette.dim(`    refused by Linux, not by the policy: ${safeLine(event.reason)}`));
  }
  if (event.expected !== undefined) {
    lines.push(
      `    ${palette.magenta(`expected ${event.expected}`)} at ${safeLine(event.at ?? '')}`,
    );
  }
  return lines.join('\n');
}

/** What stands after the `=`. */
export function formatResult({ ret, errno, verdict, name }: SyscallEvent): string {
  if (verdict === 'unmodelled') return '? (unmodelled)';
  if (errno) return `-1 ${errno}`;
  if (ret === null) return '?';
  if (name === 'umask') return BigInt(ret).toString(8).padStart(3, '0');
  return RETURNS_ADDRESS.has(name) ? `0x${BigInt(ret).toString(16)}` : String(ret);
}

const RETURNS_ADDRESS = new Set(['mmap', 'mremap', 'brk', 'shmat']);

function formatOutputs({ data, out = {} }: SyscallEvent): string {
  const values = Object.values(out).map((value) => formatOutput(value));
  return [...(data ? [quoteBytes(encodeBytes(data), 72)] : []), ...values].join(', ');
}

function formatOutput(value: Output, field = ''): string {
  if (typeof value === 'string') return quoteBytes(encodeBytes(value), 72);
  if (typeof value !== 'object') {
    return field.endsWith('mode') ? `0${value.toString(8)}` : String(value);
  }
  if (Array.isArray(value)) {
    return `[${value.map((item: Output) => formatOutput(item)).join(', ')}]`;
  }
  const fields = Object.entries(value).map(
    ([name, item]: [string, Output]) => `${name}=${formatOutput(item, name)}`,
  );
  return `{${fields.join(', ')}}`;
}
