import { defineConfig } from 'vitest/config';

const common = {
  globalSetup: 'test/support/global-setup.ts',
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**'],
          // Importing the source takes longer than most files' tests, so a worker does it once.
          isolate: false,
          maxWorkers: 2,
          restoreMocks: true,
          unstubEnvs: true,
          ...common,
        },
      },
      // These need more than Node: the corpus, runc, strace, QEMU or the package registry.
      {
        test: {
          name: 'system',
          include: ['test/system/**/*.test.ts'],
          sequence: { groupOrder: 1 },
          ...common,
        },
      },
    ],
  },
});
