import type { Task } from '../../hostkernel/task/task.js';
import type { Origin } from '../../input/errors.js';
import type { SyscallEvent } from '../events.js';

/** What a `!name words...` line does. It throws an InputError for words that it cannot use. */
export type Directive = (context: DirectiveContext) => void;

export interface DirectiveContext {
  readonly task: Task;
  readonly words: readonly string[];
  readonly origin: Origin;
  /** The latest call that the task made from this script. */
  readonly lastCall: SyscallEvent | undefined;
  /** A word as a number: `4096`, `0x1000`, `$addr` or `$addr+4096`. */
  number(word: string | undefined): bigint;
}
