/** /proc/sys: the host-wide settings, and the parsing that every sysctl file shares. */
import type { Errno } from '../abi/errno.js';
import type { PseudoContext, PseudoFile } from './fs/pseudo/node.js';
import type { PseudoFiles } from './fs/pseudo/registry.js';
import { procGetLong } from './kstrtox.js';
import type { Task } from './task/task.js';

export interface IntegerSetting {
  readonly min?: number;
  readonly max?: number;
  get(context: PseudoContext): number;
  set(context: PseudoContext, value: number): Errno | undefined;
}

export class Sysctls {
  /** The host-wide values, by dotted name. Those kept per namespace are not here. */
  readonly values = new Map<string, number | string>();

  constructor(private readonly files: PseudoFiles) {}

  /** Adds a file for a setting that is stored elsewhere, such as in a namespace. */
  register(name: string, file: PseudoFile): PseudoFile {
    return this.files.add('proc', `sys/${name.replaceAll('.', '/')}`, { ...file, sysctl: true });
  }

  defineInteger(name: string, initial: number, min = 0, max = INT_MAX): PseudoFile {
    this.values.set(name, initial);
    const set = (_: PseudoContext, value: number): undefined => void this.values.set(name, value);
    return this.register(name, integerFile({ min, max, get: () => this.integer(name), set }));
  }

  defineString(name: string, initial: string, maxLength: number): PseudoFile {
    this.values.set(name, initial);
    return this.register(name, {
      mode: 0o644,
      read: () => `${this.values.get(name)}\n`,
      write: (_, text) => void this.values.set(name, firstLine(text, maxLength)),
    });
  }

  integer(name: string): number {
    const value = this.values.get(name);
    if (typeof value !== 'number') throw new Error(`${name} is not an integer sysctl`);
    return value;
  }

  /** Every sysctl's dotted name. */
  names(): string[] {
    return this.files.list('proc', 'sys').map((path) => path.replaceAll('/', '.'));
  }

  /** The setting as `task` sees it, or undefined if there is none of that name. */
  read(task: Task, name: string): string | undefined {
    return this.file(name)?.read?.({ task }).trimEnd();
  }

  /** Sets it as a runtime would for `task`, which needs no permission to the file. */
  write(task: Task, name: string, value: string): Errno | undefined {
    const file = this.file(name);
    if (!file) return 'ENOENT';
    return file.write ? file.write({ task }, value) : 'EACCES';
  }

  private file(name: string): PseudoFile | undefined {
    return this.files.find('proc', `sys/${name.replaceAll('.', '/')}`);
  }
}

const INT_MAX = 2 ** 31 - 1;

/** A file holding one range-checked number, parsed as by proc_dointvec_minmax. */
export function integerFile(setting: IntegerSetting): PseudoFile {
  const { min = -INT_MAX - 1, max = INT_MAX } = setting;
  return {
    mode: 0o644,
    read: (context) => `${setting.get(context)}\n`,
    write(context, text) {
      const value = procGetLong(text);
      if (value === undefined) return 'EINVAL';
      return value < min || value > max ? 'EINVAL' : setting.set(context, value);
    },
  };
}

/** What proc_dostring keeps of a write. */
export function firstLine(text: string, maxLength: number): string {
  return text.replace(/[\n\0][^]*/, '').slice(0, maxLength);
}
