/** AppArmor's `@{NAME}` variables. Several values become one `{a,b}`, so nothing multiplies out. */
import { InputError, type Origin } from '../../input/errors.js';
import { unknownWord } from '../../input/suggest.js';
import { MAX_GLOB_LENGTH } from '../policy/glob.js';

const REFERENCE = /\\.|@\{(\w+)\}/gs;
const MAX_DEPTH = 32;
/** Characters that all expansions in one profile may come to. */
const MAX_EXPANDED = 4_000_000;
/** An expansion to nothing takes time too. */
const REFERENCE_COST = 16;

export class Variables {
  private readonly values = new Map<string, string[]>();
  private expanded = 0;
  /** The includes that were not found, one of which may have set a variable. */
  readonly missingIncludes = new Set<string>();

  has(name: string): boolean {
    return this.values.has(name);
  }

  set(name: string, values: readonly string[]): void {
    this.values.set(name, [...values]);
  }

  append(name: string, values: readonly string[], origin: Origin): void {
    const known = this.valuesOf(name, origin);
    for (const value of values) known.push(value);
  }

  expand(text: string, origin: Origin, within: readonly string[] = []): string {
    let result = '';
    let end = 0;
    for (const { 0: reference, 1: name, index } of text.matchAll(REFERENCE)) {
      if (name === undefined) continue;
      if (within.includes(name)) throw new InputError(`@{${name}} refers to itself`, origin);
      if (within.length >= MAX_DEPTH) {
        throw new InputError(`variables nest deeper than the limit of ${MAX_DEPTH}`, origin);
      }
      result += text.slice(end, index);
      end = index + reference.length;
      const values = this.valuesOf(name, origin).map((value) =>
        this.expand(value, origin, [...within, name]),
      );
      result += alternation(values, result.endsWith('/'), text[end] === '/');
      this.spend(result.length, origin);
    }
    result += text.slice(end);
    if (within.length > 0) this.spend(result.length, origin);
    return result;
  }

  private spend(length: number, origin: Origin): void {
    this.expanded += length + REFERENCE_COST;
    if (length <= MAX_GLOB_LENGTH && this.expanded <= MAX_EXPANDED) return;
    const limit = `${MAX_GLOB_LENGTH} characters a rule and ${MAX_EXPANDED} in all`;
    throw new InputError(`variables expand past the limit of ${limit}`, origin);
  }

  private valuesOf(name: string, origin: Origin): string[] {
    const values = this.values.get(name);
    if (values) return values;
    throw new InputError(unknownWord('variable', name, this.values.keys()) + this.hint(), origin);
  }

  private hint(): string {
    const missing = [...this.missingIncludes].find((name) => !name.startsWith('abstractions/'));
    if (missing) return ` (it may come from <${missing}>, which is not beside the profile)`;
    return this.has('PROC') ? '' : ' (the usual ones come from "include <tunables/global>")';
  }
}

/** A slash beside the variable stands in for the slash at that end of each value. */
function alternation(values: readonly string[], afterSlash: boolean, beforeSlash: boolean): string {
  const trimmed = values.map((value) => {
    let [start, end] = [0, value.length];
    while (afterSlash && value[start] === '/') start++;
    while (beforeSlash && end > start && value[end - 1] === '/') end--;
    return value.slice(start, end);
  });
  return trimmed.length === 1 ? trimmed.join('') : `{${trimmed.join(',')}}`;
}
