/** How much a trace or script may ask of its reader. */

/** Levels of brackets in one argument. strace itself goes to about ten. */
export const MAX_NESTING = 64;

/** Values in one call, at any depth. The longest command line has about this many words. */
export const MAX_VALUES = 250_000;

/** Bytes in one line. `strace -s 1000000 -xx` writes lines of 4 MB. */
export const MAX_LINE_BYTES = 16 * 1024 * 1024;

/** Bytes read ahead to learn a trace's format, its architecture and the pid of its first process. */
export const HEAD_BYTES = 512 * 1024;

/** Calls of new threads that may wait for the call that made them to return. */
export const MAX_HELD_CALLS = 10_000;
