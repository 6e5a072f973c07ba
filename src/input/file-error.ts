/** Words the operating system's refusals for the user. */
import { InputError } from './errors.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or directory',
  EISDIR: 'is a directory, not a file',
  ENOTDIR: 'a part of the path is not a directory',
  EACCES: 'permission denied',
  EPERM: 'operation not permitted',
  ELOOP: 'too many levels of symbolic links',
  ENAMETOOLONG: 'the name is too long',
  EROFS: 'read-only file system',
  ENOSPC: 'no space left on device',
  EDQUOT: 'disk quota exceeded',
  EFBIG: 'file too large',
  EEXIST: 'already exists',
};

/** An `InputError` naming `file` when a system call failed; any other error as it is. */
export function fileError(error: unknown, file: string): unknown {
  if (!(error instanceof Error) || !('code' in error)) return error;
  if (error.code === 'ERR_INVALID_ARG_VALUE' && file.includes('\0')) {
    return new InputError('a file name cannot hold a NUL character', { file }, { cause: error });
  }
  if (!('syscall' in error)) return error;
  return new InputError(REASONS[String(error.code)] ?? error.message, { file }, { cause: error });
}

/** Runs `action`, and throws a failure of the system's as `fileError` words it. */
export function onFile<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw fileError(error, file);
  }
}
