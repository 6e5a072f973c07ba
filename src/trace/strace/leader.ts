/**
 * What strace prints before a call: the pid (`7 `, `[pid 7]`, with -Y `7<sh>`), a time (-t, -r),
 * the call's number (-n) and address (-i). It runs once for every line, so it scans by hand.
 */
const SPACE = 32;
const OPEN_BRACKET = 91;
/** PID_MAX_LIMIT. A larger leading number is a time in seconds. */
const MAX_PID = 4 * 1024 * 1024;

const BRACKETED_PID = /\[pid +(\d{1,7})(?:<[^>\n]{0,64}>)?\]/y;
const DECORATION = /\[ *[\da-f?]{1,16}\]|\(\+ *[\d.]{1,24}\)/y;
const COMMAND = /<[^>\n]{0,64}>/y;

/** Reused from line to line, so that reading a leader allocates nothing. */
export class Leader {
  /** 0 when the line names no pid. */
  pid = 0;
  /** Whether the pid came as `[pid N]`, the form of a trace written to standard error. */
  bracketed = false;

  /** Reads the leader of the line at `start`, and returns the index of what follows it. */
  read(text: string, start: number): number {
    this.pid = 0;
    this.bracketed = false;
    let at = start;
    for (;;) {
      const code = text.charCodeAt(at);
      if (code >= 95) return at;
      const next = code === SPACE || code === 9 ? at + 1 : this.readField(text, at, code);
      if (next === at) return at;
      at = next;
    }
  }

  private readField(text: string, start: number, first: number): number {
    if (first >= 48 && first <= 57) return this.readNumber(text, start);
    if (first === OPEN_BRACKET && text.charCodeAt(start + 1) === 112) {
      BRACKETED_PID.lastIndex = start;
      const match = BRACKETED_PID.exec(text);
      if (!match) return start;
      this.pid = Number(match[1]);
      this.bracketed = true;
      return BRACKETED_PID.lastIndex;
    }
    return first === OPEN_BRACKET || first === 40 ? skip(DECORATION, text, start) : start;
  }

  /** A pid, or a time: digits with `:` or `.` among them. */
  private readNumber(text: string, start: number): number {
    let at = start;
    let number = 0;
    let code = text.charCodeAt(at);
    for (; code >= 48 && code <= 57; code = text.charCodeAt(++at)) number = number * 10 + code - 48;
    const digitsEnd = at;
    while ((code >= 48 && code <= 58) || code === 46) code = text.charCodeAt(++at);
    const isPid = at === digitsEnd && number <= MAX_PID && this.pid === 0;
    if (code === 60) code = text.charCodeAt((at = skip(COMMAND, text, at)));
    if (code !== SPACE && code !== 9) return start;
    if (isPid) this.pid = number;
    do at++;
    while (text.charCodeAt(at) === SPACE);
    return at;
  }
}

function skip(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : at;
}
