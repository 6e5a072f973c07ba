/** Splits AppArmor's profile language into statements, in one pass and without interpreting them. */
import { InputError, type Origin } from '../../input/errors.js';

/** A word, with its quotes removed and its backslashes kept, or the words of a `( ... )` list. */
export interface Token {
  readonly text: string;
  readonly list?: readonly string[];
}

export type Statement = { readonly origin: Origin } & (
  | { readonly kind: 'rule' | 'open'; readonly tokens: readonly Token[] }
  | { readonly kind: 'close' }
  /** `searched` is `<name>`, as against a path. */
  | { readonly kind: 'include'; name: string; searched: boolean; optional: boolean }
  | { readonly kind: 'variable'; name: string; append: boolean; values: readonly string[] }
);

const INCLUDE =
  /#?include(?=[ \t<"])[ \t]*(if[ \t]+exists[ \t]*)?(?:<([^>\n]*)>|"([^"\n]*)"|(\S+))?/y;
const ASSIGNMENT = /@\{(\w+)\}[ \t]*(\+?)=/y;

export function* scanStatements(text: string, file: string): Generator<Statement> {
  const scanner = new Scanner(text, file);
  for (let next = scanner.statement(); next; next = scanner.statement()) yield next;
}

export function isPath(word: string): boolean {
  return word.startsWith('/') || word.startsWith('@{');
}

class Scanner {
  private at = 0;
  private line = 1;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  statement(): Statement | undefined {
    this.skipBlanks();
    if (this.char === '') return undefined;
    const origin = this.origin;
    if (this.take('}')) return { kind: 'close', origin };
    const include = this.match(INCLUDE);
    if (include) {
      const [, optional, searched, quoted, bare] = include;
      const name = (searched ?? quoted ?? bare)?.trim() || this.fail('include needs a file');
      return { kind: 'include', name, searched: !!searched, optional: !!optional, origin };
    }
    const [, name, plus] = this.match(ASSIGNMENT) ?? [];
    if (name) return { kind: 'variable', name, append: !!plus, values: this.values(), origin };
    return this.rule(origin);
  }

  private rule(origin: Origin): Statement {
    const tokens: Token[] = [];
    for (; ; this.skipBlanks()) {
      const previous = tokens.at(-1)?.text;
      const isValue = previous === '=' || previous === '->';
      if (this.take(',')) return { kind: 'rule', tokens, origin };
      if (!isValue && this.take('{')) return { kind: 'open', tokens, origin };
      if (this.char === '' || this.char === '}' || this.text.startsWith('#include', this.at)) {
        throw new InputError('this rule does not end in a comma', origin);
      }
      if (this.take('(')) tokens.push({ text: '(', list: this.list() });
      else if (this.take('=')) tokens.push({ text: '=' });
      else if (this.take('->')) tokens.push({ text: '->' });
      else if (isPath(this.text.slice(this.at, this.at + 2))) tokens.push({ text: this.word('') });
      else tokens.push({ text: this.word(isValue ? ',' : ',=({') });
    }
  }

  private list(): string[] {
    const origin = this.origin;
    const words: string[] = [];
    for (let depth = 1; depth > 0;) {
      this.skipBlanks();
      if (this.char === '') throw new InputError('"(" is never closed', origin);
      if (this.take('(')) depth++;
      else if (this.take(')')) depth--;
      else if (!this.take(',')) words.push(this.word(',()'));
    }
    return words;
  }

  /** A variable's values run to the end of the line. */
  private values(): string[] {
    const values: string[] = [];
    for (;;) {
      while (/[^\S\n]/.test(this.char) || this.text.startsWith('\\\n', this.at)) {
        this.advance(this.char === '\\' ? 2 : 1);
      }
      if (['', '\n', '#'].includes(this.char)) break;
      if (this.char === ',') this.fail("a variable's values take no comma");
      values.push(this.word(''));
    }
    return values.length > 0 ? values : this.fail('a variable needs a value');
  }

  /** Within braces only a blank ends a word. In a path, a comma does when a blank follows it. */
  private word(stops: string): string {
    if (this.char === '"') return this.quoted();
    const start = this.at;
    for (let depth = 0; /[^\s"]/.test(this.char); this.advance(this.char === '\\' ? 2 : 1)) {
      const char = this.char;
      const endsRule = char === ',' && !/[^\s"}]/.test(this.text.charAt(this.at + 1));
      if (depth === 0 && (endsRule || stops.includes(char))) break;
      if (char === '{') depth++;
      else if (char === '}' && depth > 0) depth--;
    }
    return this.text.slice(start, this.at);
  }

  private quoted(): string {
    const origin = this.origin;
    const start = ++this.at;
    while (!this.take('"')) {
      if (this.char === '') throw new InputError('a quote is never closed', origin);
      this.advance(this.char === '\\' ? 2 : 1);
    }
    return this.text.slice(start, this.at - 1);
  }

  private skipBlanks(): void {
    for (;;) {
      while (/\s/.test(this.char)) this.advance(1);
      if (this.char !== '#' || /^#include[ \t<"]/.test(this.text.slice(this.at, this.at + 9))) {
        return;
      }
      const end = this.text.indexOf('\n', this.at);
      this.at = end < 0 ? this.text.length : end;
    }
  }

  private advance(count: number): void {
    for (let n = 0; n < count; n++) if (this.text[this.at++] === '\n') this.line++;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  private take(expected: string): boolean {
    const found = this.text.startsWith(expected, this.at);
    if (found) this.at += expected.length;
    return found;
  }

  private get char(): string {
    return this.text.charAt(this.at);
  }

  private get origin(): Origin {
    return { file: this.file, line: this.line };
  }

  private fail(reason: string): never {
    throw new InputError(reason, this.origin);
  }
}
