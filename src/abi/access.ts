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
} as const;

/** A union of {@link Access} bits. */
export type AccessMask = number;

/** Spells a requested access in AppArmor's letters, as in `rw`. */
export function accessLetters(mask: AccessMask): string {
  const has = (bit: number): boolean => (mask & bit) !== 0;

  return [
    has(Access.READ) ? 'r' : '',
    has(Access.WRITE) ? 'w' : has(Access.APPEND) ? 'a' : '',
    has(Access.EXEC) ? 'x' : '',
    has(Access.MMAP_EXEC) ? 'm' : '',
    has(Access.LINK) ? 'l' : '',
    has(Access.LOCK) ? 'k' : '',
  ].join('');
}
