/** Puts the finished table of Linux's constants in place of the module that computes it. */
import type { Plugin } from 'esbuild';
import { CONSTANT_TABLE } from '../../src/abi/constant-table.js';

export const precomputedConstants: Plugin = {
  name: 'precomputed-constants',
  setup(build) {
    build.onLoad({ filter: /[\\/]abi[\\/]constant-table\.ts$/ }, () => ({
      contents: `export const CONSTANT_TABLE = ${JSON.stringify(CONSTANT_TABLE)};`,
    }));
  },
};
