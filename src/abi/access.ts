/**
 * The kinds of file access that a policy rules on, one bit for each of AppArmor's letters.
 * A rule's `w` covers both WRITE and APPEND; a request to append asks for APPEND alone.
 */
export const Access = {
  READ: 1,
  WRITE: 2,
  APPEND: 4,
  EXEC: 8,
  MMAP_EXEC: 16,
  LINK: 32,
  LOCK: 64,
  /** Making a new name. It has no letter of its own: both `w` and `a` cover it. */
  CREATE: 128,
} as const;

/** A union of {@link Access} bits. */
export type AccessMask = number;

/** Spells a requested access in AppArmor's letters, as in `rw`. */
export function accessLetters(mask: AccessMask): string {
  const has = (bit: number): boolean => (mask & bit) !== 0;
  const writes = has(Access.WRITE) || (has(Access.CREATE) && !has(Access.APPEND));
  return [
    has(Access.READ) ? 'r' : '',
    writes ? 'w' : has(Access.APPEND) ? 'a' : '',
    has(Access.EXEC) ? 'x' : '',
    has(Access.MMAP_EXEC) ? 'm' : '',
    has(Access.LINK) ? 'l' : '',
    has(Access.LOCK) ? 'k' : '',
  ].join('');
}
