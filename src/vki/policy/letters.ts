/** The access that each of AppArmor's letters gives in a rule. */
import { Access, type AccessMask } from '../../abi/access.js';

const LETTERS: ReadonlyMap<string, AccessMask> = new Map([
  ['r', Access.READ],
  ['w', Access.WRITE | Access.APPEND],
  ['a', Access.APPEND],
  ['x', Access.EXEC],
  ['m', Access.MMAP_EXEC],
  ['l', Access.LINK],
  ['k', Access.LOCK],
]);

export const EVERY_ACCESS: AccessMask = [...LETTERS.values()].reduce((all, bits) => all | bits);

/** Undefined if there is another character among the letters. */
export function parseLetters(letters: string): AccessMask | undefined {
  let access = 0;
  for (const letter of letters.toLowerCase()) {
    const bits = LETTERS.get(letter);
    if (bits === undefined) return undefined;
    access |= bits;
  }
  return access;
}
