/** The messages about threads that strace writes to standard error, also in the middle of a call. */

export interface Message {
  /** The text into which the message was written. */
  readonly before: string;
  readonly pid: number;
  /** `attached`, `detached`, or the number of bits that the process now runs with. */
  readonly event: string;
}

const MESSAGE =
  /(?:(?:\.{0,2}(?:\/[\w.+-]+)*\/)?strace: )?(?:Process (\d{1,7}) (attached|detached)(?: with \d+ threads| - interrupt to quit)?|\[ Process PID=(\d{1,7}) runs in (\d+) bit mode\. \])$/;

/** The message with which a line ends, if any. */
export function findMessage(line: string): Message | undefined {
  const from = Math.max(0, line.length - 200);
  const match = line.includes('Process ', from) ? MESSAGE.exec(line.slice(from)) : null;
  if (!match) return undefined;
  const before = line.slice(0, from + match.index);
  return { before, pid: Number(match[1] ?? match[3]), event: match[2] ?? match[4] ?? '' };
}
