import { Writable } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { startProgress } from '../../src/output/progress.js';

async function drawn(isTTY: boolean, elapsedMs: number) {
  let text = '';
  const write = (chunk: Buffer, _: string, done: () => void) => ((text += chunk), done());
  const stream = Object.assign(new Writable({ write }), { isTTY, columns: 80 });
  const progress = await startProgress('a\x07.txt', 200, stream as NodeJS.WriteStream);
  vi.setSystemTime(Date.now() + elapsedMs);
  progress.update(50);
  progress.stop();
  vi.useRealTimers();
  return text;
}

test('a bar is drawn only for long work on a terminal', async () => {
  expect(await drawn(true, 60_000)).toContain('25% a\\x07.txt');
  expect(await drawn(true, -60_000)).toBe('');
  expect(await drawn(false, 60_000)).toBe('');
});
