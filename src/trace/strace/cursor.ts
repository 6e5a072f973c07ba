/** A position in one line of strace syntax, and what to do about text that makes no sense. */
import { InputError, type Origin } from '../../input/errors.js';
import { MAX_VALUES } from '../limits.js';

/** Text that strace writes between arguments and that carries no value, by opener and closer. */
const REMARKS = [
  ['/*', '*/'],
  ['<... ', '>'],
  ['<unfinished ', '>'],
  ['<detached ', '>'],
] as const;

export class Cursor {
  at = 0;
  /** Levels of brackets open at `at`. */
  depth = 0;
  private values = 0;

  /** A strict cursor refuses what a lenient one passes on as an `unknown` value. */
  constructor(
    readonly text: string,
    readonly origin: Origin,
    public strict: boolean,
  ) {}

  /** The next character that matters, or '' at the end. */
  peek(): string {
    for (;;) {
      const char = this.text.charAt(this.at);
      if (char === ' ' || char === '\t') this.at++;
      else if ((char !== '/' && char !== '<') || !this.skipRemark()) return char;
    }
  }

  eat(token: string): boolean {
    this.peek();
    if (!this.text.startsWith(token, this.at)) return false;
    this.at += token.length;
    return true;
  }

  /** Consumes a match of a sticky pattern. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    this.peek();
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match ?? undefined;
  }

  /** Counts a value. Past the limit, the rest of the text is not read. */
  countValue(): void {
    if (++this.values <= MAX_VALUES) return;
    this.reject(() => `a call has more than ${MAX_VALUES} values`);
    this.at = this.text.length;
  }

  /** Throws when strict. The reason is a function because finding a suggestion costs. */
  reject(reason: () => string): void {
    if (this.strict) throw new InputError(reason(), this.origin);
  }

  expected(what: string): void {
    this.reject(() => {
      const rest = this.text.slice(this.at, this.at + 24);
      return `expected ${what}, found ${rest ? JSON.stringify(rest) : 'the end of the line'}`;
    });
  }

  private skipRemark(): boolean {
    for (const [opener, closer] of REMARKS) {
      if (!this.text.startsWith(opener, this.at)) continue;
      const end = this.text.indexOf(closer, this.at + opener.length);
      this.at = end < 0 ? this.text.length : end + closer.length;
      return true;
    }
    return false;
  }
}
