import { defineConfig } from 'vitest/config';

const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**'],
          ...timeouts,
        },
      },
      // These need more than Node: the corpus, runc, strace, QEMU or the package registry.
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...timeouts } },
    ],
  },
});
