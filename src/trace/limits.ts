/** How much a trace or script may ask of its reader. */

/** Levels of brackets in one argument. strace itself goes to about ten. */
export const MAX_NESTING = 64;

/** Bytes in one line. `strace -s 1000000 -xx` writes lines of 4 MB. */
export const MAX_LINE_BYTES = 16 * 1024 * 1024;
