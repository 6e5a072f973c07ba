/** A place in one of the user's files. `file` is spelled as the user would look for it. */
export interface Origin {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** Something in the input that was accepted, but may not mean what its author thinks. */
export interface Warning {
  readonly message: string;
  readonly origin?: Origin;
}

/** Bad usage or input. A command prints the message, with no stack trace, and exits 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly reason: string,
    readonly origin?: Origin,
    options?: ErrorOptions,
  ) {
    super(origin ? `${formatOrigin(origin)}: ${reason}` : reason, options);
  }
}

/** `file:line:column`, as far as they are known. */
export function formatOrigin({ file, line, column }: Origin): string {
  if (line === undefined) return file;
  return column === undefined ? `${file}:${line}` : `${file}:${line}:${column}`;
}
