/** What a script does to memory without a syscall. */
import { touchMemory } from '../../hostkernel/mm/fault.js';
import { storeWord } from '../../hostkernel/mm/words.js';
import { InputError } from '../../input/errors.js';
import { parseBytes } from '../../input/quantity.js';
import { unknownWord } from '../../input/suggest.js';
import type { Directive } from './directive.js';

/** Any address from here on faults alike, and below it all are exact as numbers. */
const BEYOND_USER_SPACE = 2n ** 52n;

export const memoryDirectives: Readonly<Record<string, Directive>> = {
  touch({ task, words, origin, number }) {
    const [address, size = '1', access = 'write'] = words;
    if (address === undefined || words.length > 3) {
      throw new InputError('expected !touch ADDRESS [SIZE [read|write]]', origin);
    }
    if (access !== 'read' && access !== 'write') {
      throw new InputError(unknownWord('access', access, ['read', 'write']), origin);
    }
    const bytes = /^(\$|0x)/.test(size) ? bounded(number(size)) : parseBytes(size, origin);
    touchMemory(task, bounded(number(address)), bytes, access === 'write');
  },

  store({ task, words, origin, number }) {
    if (words.length !== 2) throw new InputError('expected !store ADDRESS VALUE', origin);
    const address = bounded(number(words[0]));
    const value = number(words[1]);
    if (address % 4 !== 0) {
      throw new InputError('!store needs an address that is a multiple of 4', origin);
    }
    if (value >= 2n ** 32n) throw new InputError(`${value} does not fit in 32 bits`, origin);
    if (!touchMemory(task, address, 4, true)) storeWord(task, address, Number(value));
  },

  khugepaged({ task, words, origin }) {
    if (words.length > 0) throw new InputError('!khugepaged takes no arguments', origin);
    task.kernel.memory.khugepaged.scanAll();
    task.kernel.memory.changed(task);
  },
};

/** The -1 that a failed mmap binds becomes an address that faults, as MAP_FAILED does. */
function bounded(value: bigint): number {
  return Number(value < 0n || value > BEYOND_USER_SPACE ? BEYOND_USER_SPACE : value);
}
