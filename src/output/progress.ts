/** A progress bar on standard error, for long work on a terminal. */
import { safeLine } from './terminal.js';

/** Work that ends sooner than this shows no bar. */
const DELAY_MS = 500;

export interface Progress {
  /** How much of the total is done. Cheap enough to call for each chunk of input. */
  update(done: number): void;
  /** Removes the bar. */
  stop(): void;
}

/** Does nothing, and loads nothing, unless `stream` is a terminal and the total is known. */
export async function startProgress(
  label: string,
  total: number,
  stream: NodeJS.WriteStream = process.stderr,
): Promise<Progress> {
  if (!stream.isTTY || !(total > 0)) return { update: () => undefined, stop: () => undefined };
  const { default: library } = await import('cli-progress');
  const bar = new library.SingleBar({
    stream,
    format: '{bar} {percentage}% {label}',
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
  });
  const showAt = Date.now() + DELAY_MS;
  return {
    update(done) {
      if (bar.isActive) bar.update(done);
      else if (Date.now() >= showAt) bar.start(total, done, { label: safeLine(label) });
    },
    stop: () => bar.stop(),
  };
}
