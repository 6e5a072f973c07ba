/** A call in an strace log: places in the text, from which the rest is parsed when asked for. */
import type { Arch } from '../../abi/arch.js';
import { makesTask } from '../lineage.js';
import { returnedOf, type PendingRecord } from '../plain-record.js';
import { numberIn, UNKNOWN_RESULT, type Result, type Value } from '../record.js';
import { decodeLine } from '../source.js';
import { parseCall } from './call.js';
import { Cursor } from './cursor.js';
import { parseResult } from './result.js';

const ORIGIN = { file: '' };
/** With --pidns-translation, strace adds the pid that its own lines will use. */
const TRANSLATED_PID = /\/\* (\d{1,7})(?:<[^>]{0,64}>)? in strace's PID NS \*\//;
/** A call is cut once or twice. This bounds the copying in a log that cuts one without end. */
const MAX_EXTENDED = 8192;
const MAX_CACHED_TEXT = 512;
const MAX_CACHED_CALLS = 4096;

/** A busy program repeats itself, so the same text is parsed once. */
const argsByText: Partial<Record<Arch, Map<string, readonly Value[]>>> = {};

export class CallRecord implements PendingRecord {
  /** The second piece of the call's text; it ends with the result. */
  private tail = '';
  private tailStart = 0;
  private tailEnd = 0;
  /** Where the `=` is in `tail`, or -1 when the call never returned. */
  private equals = -1;
  private parsedArgs: readonly Value[] | undefined = undefined;

  /** `head` from `headStart` to `headEnd` is the first piece, from the name on; or it is empty. */
  constructor(
    readonly name: string,
    readonly arch: Arch,
    public pid: number,
    readonly file: string,
    readonly line: number,
    private head: string,
    private headStart: number,
    private headEnd: number,
  ) {}

  get detailed(): boolean {
    return true;
  }

  get text(): string {
    const opening =
      this.head === '' ? `${this.name}(... ` : this.head.slice(this.headStart, this.headEnd);
    const text = (opening + this.tail.slice(this.tailStart, this.tailEnd)).replace(
      /\) {2,}= /,
      ') = ',
    );
    return decodeLine(this.equals < 0 ? `${text} <unfinished ...>` : text);
  }

  get args(): readonly Value[] {
    return (this.parsedArgs ??= this.head === '' ? [] : this.parseArgs());
  }

  get result(): Result {
    const plain = this.plainResult();
    if (plain >= 0) return { kind: 'value', value: BigInt(plain) };
    if (this.equals < 0) return UNKNOWN_RESULT;
    const text = decodeLine(this.tail.slice(this.equals + 1, this.tailEnd));
    const translated = makesTask(this.name) ? TRANSLATED_PID.exec(text)?.[1] : undefined;
    if (translated) return { kind: 'value', value: BigInt(translated) };
    // The last `) = ` of the line may be part of the path that -y prints after the result.
    if (text.includes('>') && !/^ (\d+<|[^<>]*<\d)/.test(text) && this.head !== '') {
      return parseCall(this.text, ORIGIN, { lenient: true }).expected ?? UNKNOWN_RESULT;
    }
    return parseResult(new Cursor(text, ORIGIN, false));
  }

  get returned(): number | undefined {
    const plain = this.plainResult();
    return plain >= 0 ? plain : returnedOf(this.result);
  }

  intArg(index: number): number | undefined {
    if (index === 0 && this.parsedArgs === undefined) {
      const { head } = this;
      const first = this.headStart + this.name.length + 1;
      const end = head.charCodeAt(first - 1) === 40 ? decimalEnd(head, first) : first;
      const next = head.charCodeAt(end);
      const ends = next === 44 || next === 41 || next === 60 || end === this.headEnd;
      if (end > first && ends && head.charCodeAt(end + 1) !== 60) return decimal(head, first, end);
    }
    return numberIn(this.args[index]);
  }

  /** Gives the call its second piece. */
  finish(text: string, start: number, equals: number, end: number): void {
    this.tail = text;
    this.tailStart = start;
    this.equals = equals;
    this.tailEnd = end;
  }

  /** Adds to the first piece. The copy also frees the chunk that the piece was in. */
  extend(text: string): void {
    if (this.head === '' || (text !== '' && this.headEnd - this.headStart > MAX_EXTENDED)) return;
    this.head = Buffer.from(
      this.head.slice(this.headStart, this.headEnd) + text,
      'latin1',
    ).toString('latin1');
    this.headStart = 0;
    this.headEnd = this.head.length;
  }

  /** The result if it is a decimal number with at most a -T duration after it, else -1. */
  private plainResult(): number {
    if (this.equals < 0) return -1;
    const { tail } = this;
    const start = this.equals + 2;
    const end = decimalEnd(tail, start);
    const isLast =
      end === this.tailEnd || (tail.charCodeAt(end) === 32 && tail.charCodeAt(end + 1) === 60);
    return end > start && isLast ? decimal(tail, start, end) : -1;
  }

  private parseArgs(): readonly Value[] {
    const rest = this.equals > this.tailStart ? this.tail.slice(this.tailStart, this.equals) : '';
    const bytes = this.head.slice(this.headStart, this.headEnd) + rest;
    const cache = (argsByText[this.arch] ??= new Map<string, readonly Value[]>());
    const cached = cache.get(bytes);
    if (cached) return cached;
    const text = decodeLine(bytes);
    const { args } = parseCall(text, ORIGIN, { lenient: true, arch: this.arch });
    if (cache.size >= MAX_CACHED_CALLS) cache.clear();
    if (text.length <= MAX_CACHED_TEXT && text === bytes) cache.set(text, args);
    return args;
  }
}

/** The end of a decimal number that a double holds exactly; `start` if there is none. */
function decimalEnd(text: string, start: number): number {
  let at = start;
  for (let code = text.charCodeAt(at); code >= 48 && code <= 57;) code = text.charCodeAt(++at);
  const isOctal = at - start > 1 && text.charCodeAt(start) === 48;
  return isOctal || at - start > 15 ? start : at;
}

function decimal(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + text.charCodeAt(at) - 48;
  return value;
}
