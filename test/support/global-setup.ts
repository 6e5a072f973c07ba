/** Makes the folder that holds every `tempDir` of a run, and removes it when the run ends. */
import { chmodSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    tempRoot: string;
  }
}

export default function setup(project: TestProject) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'vkernel-')));
  // Some tests hand a folder of theirs to another user.
  chmodSync(root, 0o755);
  project.provide('tempRoot', root);
  return () => rmSync(root, { recursive: true, force: true });
}
