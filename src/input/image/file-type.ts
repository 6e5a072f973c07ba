/** The S_IFMT bits of a mode. They are Linux's on every host, as they are tar's. */

export const FILE_TYPES = {
  fifo: 0o010000,
  characterDevice: 0o020000,
  directory: 0o040000,
  blockDevice: 0o060000,
  file: 0o100000,
  symlink: 0o120000,
} as const;

export const PERMISSION_BITS = 0o7777;

export function isDirectory({ mode }: { readonly mode: number }): boolean {
  return (mode & ~PERMISSION_BITS) === FILE_TYPES.directory;
}

export function isFile({ mode }: { readonly mode: number }): boolean {
  return (mode & ~PERMISSION_BITS) === FILE_TYPES.file;
}
