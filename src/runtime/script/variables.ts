/** A script's `$name`s. */
import { isErrno } from '../../abi/errno.js';
import type { Call, Output } from '../../hostkernel/syscalls/call.js';
import { InputError, type Origin } from '../../input/errors.js';
import { quote, unknownWord } from '../../input/suggest.js';
import { intValue, type Value } from '../../trace/record.js';
import type { CallLine } from '../../trace/script.js';

export class Variables {
  readonly values = new Map<string, bigint>();

  get(name: string, origin: Origin): bigint {
    const value = this.values.get(name);
    if (value !== undefined) return value;
    const known = [...this.values.keys()].map((each) => `$${each}`);
    throw new InputError(
      `${unknownWord('variable', `$${name}`, known)} (bind it with "= $${name}")`,
      origin,
    );
  }

  /** A directive's word as a number. */
  number(word: string | undefined, origin: Origin): bigint {
    const [, name, digits] = /^(?:\$(\w+)(?:\+|$))?(0x[\da-f]+|\d+)?$/i.exec(word ?? '') ?? [];
    if (name === undefined && digits === undefined) {
      throw new InputError(`expected a number or a $variable, not ${quote(word ?? '')}`, origin);
    }
    return (name === undefined ? 0n : this.get(name, origin)) + BigInt(digits ?? 0);
  }

  /** Puts values in place of variables. Those in an argument that the call fills in are left to it. */
  substitute(value: Value, origin: Origin, isOutput: boolean): Value {
    const inner = (item: Value): Value =>
      isOutput && item.kind === 'variable' ? intValue(0) : this.substitute(item, origin, isOutput);
    switch (value.kind) {
      case 'variable':
        return intValue(this.get(value.name, origin) + value.offset);
      case 'array':
        return { ...value, items: value.items.map(inner) };
      case 'struct':
        return {
          ...value,
          fields: new Map([...value.fields].map(([key, item]) => [key, inner(item)])),
        };
      default:
        return value;
    }
  }

  /** Binds `= $name`, and variables such as those of `pipe([$r, $w])`. A failure binds -1. */
  bind({ call: { bind, args } }: CallLine, { returned, outputs, entry }: Call): void {
    const failed = isErrno(returned) || typeof returned === 'symbol' || returned === undefined;
    if (bind !== undefined) this.values.set(bind, failed ? -1n : BigInt(returned));
    for (const [index, pattern] of args.entries()) {
      if (pattern.kind === 'variable') continue;
      if (outputs?.has(index)) this.match(pattern, outputs.get(index), false);
      else if (failed && entry.row.args[index] === 'out') this.match(pattern, undefined, true);
    }
  }

  private match(pattern: Value, output: Output | undefined, failed: boolean): void {
    if (pattern.kind === 'variable') {
      if (typeof output === 'number' || typeof output === 'bigint') {
        this.values.set(pattern.name, BigInt(output));
      } else if (failed) {
        this.values.set(pattern.name, -1n);
      }
      return;
    }
    const parts =
      pattern.kind === 'array'
        ? pattern.items.entries()
        : pattern.kind === 'struct'
          ? pattern.fields
          : [];
    for (const [key, item] of parts) {
      const part = typeof output === 'object' ? (Reflect.get(output, key) as Output) : undefined;
      this.match(item, part, failed);
    }
  }
}
