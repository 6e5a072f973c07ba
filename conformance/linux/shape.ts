/** How a script's values lie in memory: the pieces from which x86-64's structures are described. */
import { decodeBytes, encodeBytes } from '../../src/abi/bytes.js';
import type { Output } from '../../src/hostkernel/syscalls/call.js';
import type { Value } from '../../src/trace/record.js';
import { formatValue } from '../../src/trace/strace/format.js';
import { quoteBytes } from '../../src/trace/strace/quoting.js';
import type { Memory } from './memory.js';

export interface Shape {
  /** The least room that it takes. */
  readonly size: number;
  write(memory: Memory, address: number, value: Value): void;
  /** `returned` is the call's result, which often says how much there is. */
  read?(memory: Memory, address: number, returned: bigint): Output;
  /** The part of what was read, or of what the emulator gave, that is the same in every run. */
  show?(output: Output | undefined, returned: bigint): string;
}

/** Lays a value out in new memory, and returns its address. A number stands for itself. */
export function place(memory: Memory, shape: Shape, value: Value, room = 0): bigint {
  if (value.kind === 'int') return value.value;
  const spelled = value.kind === 'string' ? value.bytes.length + 1 : 0;
  const address = memory.allocate(Math.max(shape.size, spelled, room));
  shape.write(memory, address, value);
  return BigInt(address);
}

export function integer(size: number, form: 'signed' | 'unsigned' | 'octal' = 'unsigned'): Shape {
  const cut = form === 'signed' ? BigInt.asIntN : BigInt.asUintN;
  return {
    size,
    write: (memory, address, value) => memory.write(address, size, only('int', value).value),
    read: (memory, address) => memory.read(address, size),
    show(output) {
      if (typeof output !== 'number' && typeof output !== 'bigint') return 'missing';
      const value = cut(size * 8, BigInt(output));
      return form === 'octal' ? `0${value.toString(8)}` : String(value);
    },
  };
}

export function text(size = 0): Shape {
  return {
    size,
    write(memory, address, value) {
      const { bytes } = only('string', value);
      memory.at(address, bytes.length).set(bytes);
    },
    read: (memory, address) => decodeBytes(memory.at(address, size)).replace(/\0[^]*/, ''),
    show: (output) => quoteBytes(encodeBytes(String(output))),
  };
}

/** With `counted`, the call's result is the number of items that it has filled in. */
export function array(item: Shape, length: number, counted = false): Shape {
  return {
    size: item.size * length,
    write(memory, address, value) {
      const { items } = only('array', value);
      if (items.length > length) throw new Error(`${formatValue(value)} is too long`);
      for (const [n, each] of items.entries()) item.write(memory, address + n * item.size, each);
    },
    read: (memory, address, returned) =>
      Array.from(
        { length: counted ? Math.min(Number(returned), length) : length },
        (_, n) => item.read?.(memory, address + n * item.size, returned) ?? 0,
      ),
    show(output, returned) {
      const items = Array.isArray(output) ? (output as Output[]) : [];
      return `[${items.map((each) => item.show?.(each, returned)).join(', ')}]`;
    },
  };
}

/** A set of bits, written as the numbers of its members. Bit 0 is the number `first`. */
export function bitmap(first: number): Shape {
  return {
    size: 8,
    write(memory, address, value) {
      const { items, inverted } = only('array', value);
      const bit = (item: Value): bigint => 1n << (only('int', item).value - BigInt(first));
      const set = items.reduce((sum, item) => sum | bit(item), 0n);
      memory.write(address, 8, inverted ? ~set : set);
    },
    read(memory, address) {
      const set = memory.read(address, 8);
      const bits = Array.from({ length: 64 }, (_, n) => n);
      return bits.filter((n) => (set >> BigInt(n)) & 1n).map((n) => n + first);
    },
    show: (output) => `[${Array.isArray(output) ? output.join(' ') : ''}]`,
  };
}

export function pointer(target: Shape): Shape {
  return {
    size: 8,
    write: (memory, address, value) => memory.write(address, 8, place(memory, target, value)),
  };
}

export type Fields = Readonly<Record<string, readonly [offset: number, shape: Shape]>>;

/** `compared` names the fields that are the same in every run: all of them unless given. */
export function struct(size: number, fields: Fields, compared = Object.keys(fields)): Shape {
  const shown = Object.entries(fields).filter(([name]) => compared.includes(name));
  return {
    size,
    write(memory, address, value) {
      for (const [name, member] of only('struct', value).fields) {
        const field = fields[name];
        if (!field) throw new Error(`the encoder does not know the field ${name}`);
        field[1].write(memory, address + field[0], member);
      }
    },
    read: (memory, address, returned) =>
      Object.fromEntries(
        shown.map(([name, [at, shape]]) => [
          name,
          shape.read?.(memory, address + at, returned) ?? 0,
        ]),
      ),
    show(output, returned) {
      const parts = shown.map(
        ([name, [, shape]]) => `${name}=${shape.show?.(memberOf(output, name) ?? 0, returned)}`,
      );
      return parts.length > 0 ? `{${parts.join(', ')}}` : '';
    },
  };
}

export function memberOf(output: Output | undefined, name: string): Output | undefined {
  return typeof output === 'object' ? (Reflect.get(output, name) as Output | undefined) : undefined;
}

export function only<Kind extends Value['kind']>(kind: Kind, value: Value): Value & { kind: Kind } {
  if (value.kind !== kind) throw new Error(`expected ${kind}, not ${formatValue(value)}`);
  return value as Value & { kind: Kind };
}
